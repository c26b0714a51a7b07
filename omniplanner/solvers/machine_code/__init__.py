"""Compiles packages of numba kernels, caches their machine code and calls it. It knows no model.

A package of kernels declares one `cache.Kernels`, marks its functions with the decorators of `compiling`, and
may use the vectors of `lanes`. Its callers use `calling`. Only `compiling` and `lanes` import numba, and only
the process that compiles imports those two: `linking` runs the result without it. The standalone program
has no numba at all: it loads the code that `shipped` picks for the processor.
"""
