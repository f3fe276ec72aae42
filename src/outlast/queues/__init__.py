"""Loss and waiting systems, and buffers. All of it is reached through calculators."""
