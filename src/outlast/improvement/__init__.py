"""What to reinforce: spares, optimal redundancy, allocation of a requirement, and survivability."""
