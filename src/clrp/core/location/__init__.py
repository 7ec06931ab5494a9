"""Kernels that judge a choice of depots without routing it."""
