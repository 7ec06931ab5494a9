"""The `clrp` command: one thin module per subcommand."""
