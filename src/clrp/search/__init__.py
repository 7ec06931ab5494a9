"""Parameters, budgets and the drivers of the search."""
