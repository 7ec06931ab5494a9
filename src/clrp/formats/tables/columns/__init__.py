"""The tables that have a column for each field: customers, orders, depots and fleet."""
