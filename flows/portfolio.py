"""The projects named on a command line: what each is called, and where its plans go."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from floorcycle.app.firms.private import last_served
from floorcycle.errors import Fault, InputError
from floorcycle.files.readers.findings import Findings
from floorcycle.files.readers.folder import SETTINGS, printable_name
from floorcycle.tasks.inbox import named_files, settings_of
from floorcycle.tasks.names import safe_name

LEAST_SERIOUS_FIRST = (0, 4, 3, 2, 1)


@dataclass(frozen=True)
class ProjectInfo:
    """What can be told of a project, even a bad one. It has a `cron` only if its project.toml is sound."""

    folder: Path
    name: str
    cron: str | None = None
    timezone: str = "UTC"
    files: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """The project's name, made safe for a path or a URL."""
        return safe_name(self.name)

    def out(self, out: Path | None, is_one_of_several: bool) -> Path:
        """The project's output folder. Several projects each get their own folder within `out`."""
        if out is None:
            return self.folder / "out"
        return out / self.label if is_one_of_several else out


def read_project_info(folder: Path) -> ProjectInfo:
    """While its project.toml has a fault, a project keeps the name under which it was last served."""
    findings, served = Findings(), last_served(folder)
    if not (settings := settings_of(folder, findings)):
        return ProjectInfo(folder, served.name if served else printable_name(folder.resolve().name))
    name = served.name if served and findings.faults else settings.name
    cron = None if findings.faults else settings.nightly.cron
    return ProjectInfo(folder, name, cron, settings.timezone, named_files(settings))


def read_portfolio(folders: Iterable[Path]) -> list[ProjectInfo]:
    """A folder that is named twice counts once."""
    return [read_project_info(folder) for folder in {folder.resolve(): folder for folder in folders}.values()]


def name_clashes(infos: Sequence[ProjectInfo]) -> dict[ProjectInfo, InputError]:
    """Case does not tell names apart, since it does not on every disk."""
    uses = Counter(info.label.casefold() for info in infos)
    cause = 'another of these projects is also called "{}", so their plans would be mixed up. Give each its own name.'
    return {
        info: InputError([Fault(str(info.folder / SETTINGS), cause.format(info.name), column="name")])
        for info in infos
        if uses[info.label.casefold()] > 1
    }


def most_serious(exit_statuses: Iterable[int]) -> int:
    """The most serious of several exit statuses."""
    return max(exit_statuses, key=LEAST_SERIOUS_FIRST.index, default=0)
