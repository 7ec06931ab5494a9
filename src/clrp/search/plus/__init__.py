"""The search of `hgamp-plus`."""
