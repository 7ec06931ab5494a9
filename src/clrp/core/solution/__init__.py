"""The plan that kernels work on, and the elementary changes to it."""
