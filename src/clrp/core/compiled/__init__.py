"""How kernels are compiled and cached, and their random numbers: all of numba's private API."""
