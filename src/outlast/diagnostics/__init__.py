"""Finding faults, trusting signals, and the people in the loop. All of it is reached through calculators."""
