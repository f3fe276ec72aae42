"""Power supply: radial networks, generation adequacy, outage logs and what an interruption costs."""
