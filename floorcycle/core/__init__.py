"""The scheduling problem, its judge and its costs. Plain data: no pandas and no solver."""
