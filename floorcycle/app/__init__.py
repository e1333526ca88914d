"""What people run: the pipeline, the commands, the pages and the service."""
