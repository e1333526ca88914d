"""File formats: bytes to named columns of text, and cells to numbers and dates. They know no table of a project."""
