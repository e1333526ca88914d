"""A project, its baseline and its reports, as plain data."""
