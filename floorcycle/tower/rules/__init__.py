"""The rules of a tower, written as the core's tasks, lags, needs and costs."""
