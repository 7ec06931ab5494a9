"""Which depots to open: the filters, the estimate and the master problem."""
