"""The projects named on a command line: what each is called, and where its plans go."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from floorcycle.config import limits
from floorcycle.errors import Fault, InputError
from floorcycle.readers.findings import Findings, UnreadableError
from floorcycle.readers.folder import SETTINGS, Folder, printable_name
from floorcycle.readers.settings import read_settings
from floorcycle.tasks.names import safe_name

LEAST_SERIOUS_FIRST = (0, 4, 3, 2, 1)


@dataclass(frozen=True)
class Profile:
    """What can be told of a project, even a bad one. It has a `cron` only if its project.toml is sound."""

    folder: Path
    name: str
    cron: str | None = None
    timezone: str = "UTC"
    files: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return safe_name(self.name)

    def out(self, out: Path | None, is_one_of_several: bool) -> Path:
        if out is None:
            return self.folder / "out"
        return out / self.label if is_one_of_several else out


def read_profile(folder: Path) -> Profile:
    name, findings = printable_name(folder.resolve().name), Findings()
    with suppress(UnreadableError, OSError):
        settings, _ = read_settings(Folder(folder).read(SETTINGS, limits.SETTINGS_BYTES), name, findings)
        if settings:
            files = [settings.components, *(zone.activities for zone in (settings.site, *settings.suppliers))]
            cron = None if findings.faults else settings.nightly.cron
            return Profile(folder, settings.name, cron, settings.timezone, tuple(filter(None, files)))
    return Profile(folder, name)


def read_profiles(folders: Iterable[Path]) -> list[Profile]:
    """A folder that is named twice counts once."""
    return [read_profile(folder) for folder in {folder.resolve(): folder for folder in folders}.values()]


def namesakes(profiles: Sequence[Profile]) -> dict[Profile, InputError]:
    """Case does not tell names apart, since it does not on every disk."""
    uses = Counter(profile.label.casefold() for profile in profiles)
    cause = 'another of these projects is also called "{}", so their plans would be mixed up. Give each its own name.'
    return {
        profile: InputError([Fault(str(profile.folder / SETTINGS), cause.format(profile.name), column="name")])
        for profile in profiles
        if uses[profile.label.casefold()] > 1
    }


def most_serious(exit_statuses: Iterable[int]) -> int:
    return max(exit_statuses, key=LEAST_SERIOUS_FIRST.index, default=0)
