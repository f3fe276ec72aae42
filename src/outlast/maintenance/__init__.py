"""When to renew and how many spares to hold."""
