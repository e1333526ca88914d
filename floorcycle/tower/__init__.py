"""The project: its rules, its cycle and baseline, its past, and its risk. Nothing here touches the disk."""
