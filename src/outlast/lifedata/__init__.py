"""Life data: laws fitted to failure records, reliability growth, and the small methods around them."""
