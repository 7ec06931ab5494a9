"""The problem, its solutions and their validator."""
