"""Kernels that breed plans, and keep a population of them."""
