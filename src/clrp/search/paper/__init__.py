"""The search of He, Hao and Wu."""
