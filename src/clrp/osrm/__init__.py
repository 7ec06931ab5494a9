"""Roads from an OSRM server: the one that the user names, and no other."""
