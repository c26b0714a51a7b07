"""The Markov decision process, as numba kernels that release the GIL. Private.

`records` and `cache` import no numba. The other modules are reached through `cache.load`.
"""
