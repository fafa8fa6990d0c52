"""One module a subcommand. Each has `register(subparsers)`, and sets `run` to a function of the parsed arguments."""
