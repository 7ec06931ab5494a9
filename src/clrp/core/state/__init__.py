"""The problem and its solutions as arrays, and the limits that a solution must keep."""
