"""A revision in the planner's own tools: Excel and Microsoft Project."""
