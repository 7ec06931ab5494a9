"""A proven lower bound on the cost of every plan. It shares only `model` with the search."""
