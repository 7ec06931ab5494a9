"""The evaluator: what a route costs, and by how much it breaks its limits."""
