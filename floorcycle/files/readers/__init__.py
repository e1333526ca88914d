"""Users' files -> validated tables -> the model."""

from floorcycle.files.readers.folder import is_report_file
from floorcycle.files.readers.project import read_date, read_project, read_reports

__all__ = ["is_report_file", "read_date", "read_project", "read_reports"]
