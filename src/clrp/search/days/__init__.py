"""Many days under one choice of depots. Given the depots, each day is a network of its own."""
