"""The searches for the cheapest schedule from one morning on."""
