"""Plain frozen data, and the rules that judge a plan. No pandas and no solver."""
