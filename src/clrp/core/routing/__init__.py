"""Kernels that build and improve one plan."""
