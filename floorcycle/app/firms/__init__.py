"""What each firm is told of a plan: its dates, which of them have moved, and the messages that say so."""
