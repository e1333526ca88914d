"""A plan's work, call-offs and crews in words and dates, for every export and page."""
