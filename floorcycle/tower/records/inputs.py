"""What the readers hand over."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from floorcycle.errors import Fault
from floorcycle.tower.model.project import Project
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.applied_files import AppliedFiles


@dataclass(frozen=True)
class Inputs:
    """A project folder as read at one moment. File names are relative to the folder, with forward slashes.

    `reports` are the well-formed rows of the inbox, duplicates included, not yet checked against any plan.
    `rejected` are its other rows and files. `files` holds the bytes that all this was read from.
    The rows of the files in `settled` were not read again.
    """

    project: Project
    reports: tuple[Report, ...] = ()
    rejected: tuple[Fault, ...] = ()
    warnings: tuple[str, ...] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)
    settled: AppliedFiles = field(default_factory=AppliedFiles)
