"""The ways back to the baseline after a delay, priced side by side."""
