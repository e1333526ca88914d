"""What has happened so far, worked out from the reports in force."""
