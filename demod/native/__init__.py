"""From the kernels to machine code: a shared library if that can be had, or else numba."""
