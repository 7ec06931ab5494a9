"""Scenarios of one network, solved at equal effort and shown side by side."""
