"""The tables that have a value for each pair of sites: distances and durations."""
