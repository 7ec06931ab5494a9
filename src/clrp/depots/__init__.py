"""Which depots to open: the filters that propose and rank configurations."""
