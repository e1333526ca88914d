"""A project's folder to `Inputs`."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from floorcycle.config import limits
from floorcycle.config.settings import Settings
from floorcycle.errors import Fault, InputError
from floorcycle.files.readers import part_steps, tower
from floorcycle.files.readers.calendar import read_calendar
from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.findings import Findings, UnreadableError
from floorcycle.files.readers.folder import (
    INBOX,
    SETTINGS,
    Folder,
    MissingError,
    is_report_file,
    most_bytes,
    printable_name,
    read_bytes,
)
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.tables import one_table, read_grids
from floorcycle.files.readers.imported_ids import IMPORTED_IDS, read_imported_ids
from floorcycle.files.readers.reports import ARCHIVE, ReportReader
from floorcycle.files.readers.settings import read_settings
from floorcycle.files.readers.settings_file import SettingsFile
from floorcycle.files.readers.zones import ZoneReader
from floorcycle.tower.model.project import Operation, Project, Rates, TypicalFloor, natural_key
from floorcycle.tower.model.reports import Report
from floorcycle.tower.records.applied_files import AppliedFiles
from floorcycle.tower.records.inputs import Inputs


def read_project(folder: Path, settled: AppliedFiles | None = None) -> Inputs:
    """Raises InputError with every fault of the project's files. Those of the inbox go to `Inputs.rejected`."""
    source, findings = Folder(folder), Findings()
    settings, file = _settings(source, findings)
    project = _project(source, settings, file)
    reader = ReportReader(_report_conventions(source, settings, findings), project.typical.zones)
    names = _load_inbox(source, reader.findings)
    settled = (settled or AppliedFiles()).unchanged(source.files)
    for name in (name for name in names if name not in settled.files):
        reader.add(name, source.files[name])
    # Rows with one id are judged together, wherever they stand.
    ids = reader.report_ids
    skipped = {name: file for name, file in settled.files.items() if ids.isdisjoint(file.report_ids)}
    for name in (name for name in settled.files if name not in skipped):
        reader.add(name, source.files[name])
    reports, rejected = reader.finish()
    warnings = tuple(dict.fromkeys(findings.warnings + reader.findings.warnings))
    rejected = tuple(sorted(rejected, key=lambda fault: fault.file))
    return Inputs(project, reports, rejected, warnings, source.files, AppliedFiles(settled.project, skipped))


def read_with_cycle(folder: Path, cycle_days: int) -> Project:
    """The project as it would read if project.toml had another `cycle_days`. Raises InputError if it cannot have it."""
    source = Folder(folder)
    settings, file = _sound_settings(source)
    return _project(source, settings.model_copy(update={"cycle_days": cycle_days}), file)


def read_reports(name: str, content: bytes, folder: Path) -> tuple[tuple[Report, ...], tuple[Fault, ...]]:
    """One file's good and bad rows, as that project's inbox would read them. Only a bad project.toml raises."""
    reader = report_readers(folder)()
    reader.add(name, content)
    return reader.finish()


def report_readers(folder: Path) -> Callable[[], ReportReader]:
    """Return a maker of readers for this project's reports. The project itself is read only once."""
    source = Folder(folder)
    settings, file = _sound_settings(source)
    zones = ZoneReader(source, settings, file, read_calendar(settings, file), {}).read()
    conventions = _report_conventions(source, settings, Findings())
    return lambda: ReportReader(conventions, zones)


def read_date(text: str, folder: Path) -> dt.date:
    """A typed date, in any spelling that the project's files may use. Raises ValueError with the cause."""
    return Conventions.of(_sound_settings(Folder(folder))[0]).dates.read(text)


def _report_conventions(folder: Folder, settings: Settings, findings: Findings) -> Conventions:
    conventions = Conventions.of(settings)
    if not (name := settings.imported_ids):
        return conventions
    try:
        grids = read_grids(name, folder.read(name), IMPORTED_IDS, conventions.locale)
        ids = read_imported_ids(one_table(name, grids, IMPORTED_IDS, findings), conventions.floor_names)
    except UnreadableError as error:
        raise InputError([Fault(name, error.cause, error.row)]) from None
    if findings.faults:
        raise InputError(findings.in_order())
    return replace(conventions, imported_ids=ids)


def _settings(folder: Folder, findings: Findings) -> tuple[Settings, SettingsFile]:
    if not folder.path.is_dir():
        cause = "is a file. Name the project's folder" if folder.path.exists() else "there is no such folder"
        raise InputError([Fault(str(folder.path), cause)])
    try:
        content = folder.read(SETTINGS, limits.SETTINGS_BYTES)
        settings, file = read_settings(content, printable_name(folder.path.resolve().name), findings)
    except MissingError:
        raise InputError([Fault(SETTINGS, f"there is no such file in {folder.path}")]) from None
    except UnreadableError as error:
        raise InputError([Fault(SETTINGS, error.cause, error.row)]) from None
    if settings is None:
        raise InputError(findings.in_order())
    return settings, file


def _sound_settings(folder: Folder) -> tuple[Settings, SettingsFile]:
    settings, file = _settings(folder, Findings())
    if file.findings.faults:
        raise InputError(file.findings.in_order())
    return settings, file


def _project(folder: Folder, settings: Settings, file: SettingsFile) -> Project:
    special_floors, milestones = tower.read_special_floors(settings, file), tower.read_milestones(settings, file)
    if not file.findings.faults:
        tower.check_length(settings, special_floors, file)
    calendar = read_calendar(settings, file)
    rates = Rates(**{key: file.money(("costs", key), amount) for key, amount in settings.costs})
    reader = ZoneReader(folder, settings, file, calendar, special_floors)
    zones = reader.read()
    overtime = {
        cells.plain(entry.id): file.money((*key, "overtime_per_day"), entry.overtime_per_day)
        for key, entry in reader.entries.items()
        if entry.overtime_per_day is not None
    }
    if file.is_faulty(("calendar", "steps_per_day")):
        part_steps.drop(file.findings)
    part_steps.merge(file.findings, settings.calendar.steps_per_day)
    if file.findings.faults:
        raise InputError(file.findings.in_order())
    suppliers = tuple(sorted(zones[1:], key=lambda zone: natural_key(zone.id)))
    return Project(
        cells.text(settings.name) or settings.name,
        settings.floors,
        calendar,
        TypicalFloor(settings.cycle_days, rates, zones[0], suppliers, settings.buffers.method),
        Operation(
            settings.timezone,
            settings.calendar.day_starts,
            settings.reschedule.option,
            settings.nightly.cron,
            settings.publish.mirror,
            settings.calendar.hours_per_day or Operation.hours_per_day,
            settings.risk.learn,
            settings.risk.confidence,
            settings.reschedule.out_of_sequence,
        ),
        {zone.id: reader.own_calendars[zone.id] for zone in suppliers if zone.id in reader.own_calendars},
        special_floors,
        milestones,
        overtime,
        frozenset(cells.plain(supplier.id) for supplier in settings.suppliers if supplier.may_hire),
        floor_names=Conventions.of(settings).floor_names,
    )


def _load_inbox(folder: Folder, findings: Findings) -> list[str]:
    """Adds the inbox's files to those of the folder, and gives their names."""
    try:
        paths = folder.inbox()
    except UnreadableError as error:
        findings.fault(INBOX, error.cause)
        return []
    room, names = limits.INBOX_BYTES, []
    for path in paths:
        name = f"{INBOX}/{printable_name(path.name)}"
        try:
            if not is_report_file(path):
                raise UnreadableError("is not a report file. Save it as .csv, .xlsx or .json, or move it away")
            content = read_bytes(path, most_bytes(name))
            if len(content) > room:
                most = limits.INBOX_BYTES // limits.MEGABYTE
                raise UnreadableError(f"the inbox is past its limit of {most} MB. {ARCHIVE}")
        except MissingError:
            continue
        except UnreadableError as error:
            findings.fault(name, error.cause)
        except OSError as error:
            findings.fault(name, f"cannot be read just now: {error.strerror}")
        else:
            room -= len(content)
            folder.files[name] = content
            names.append(name)
    return names
