"""An instance in the core's own numbers."""
