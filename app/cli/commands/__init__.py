"""The subcommands of `sayable`. Each parses its arguments, calls a service and prints the result."""
