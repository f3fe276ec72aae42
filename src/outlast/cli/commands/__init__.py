"""One module for each subcommand, named after it, with a Click object called `command`."""
