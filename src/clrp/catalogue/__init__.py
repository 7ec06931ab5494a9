"""The benchmark catalogue, downloads and generated instances."""
