"""How many items to test, for how long, and when to accept them. All of it is reached through calculators."""
