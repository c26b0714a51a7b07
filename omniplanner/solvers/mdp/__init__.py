"""The Markov decision process, as numba kernels that release the GIL. Private.

`records`, `cache` and `linking` import no numba. The other modules are reached through `cache.load`.
"""
