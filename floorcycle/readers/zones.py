"""The site and the suppliers, from project.toml and each one's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from floorcycle.config import limits
from floorcycle.config.settings import Settings, SupplierSettings, ZoneSettings
from floorcycle.model.project import Resource, Zone, natural_key
from floorcycle.readers import checks, floor_links
from floorcycle.readers.activities import build_activities, read_activities
from floorcycle.readers.components import read_components, with_components
from floorcycle.readers.conventions import Conventions
from floorcycle.readers.findings import UnreadableError, did_you_mean, quoted
from floorcycle.readers.folder import Folder
from floorcycle.readers.formats import cells
from floorcycle.readers.formats.grid import Grid
from floorcycle.readers.formats.table_spec import TableSpec, fold
from floorcycle.readers.formats.tables import Table, one_table, read_grids
from floorcycle.readers.headings import ACTIVITIES, COMPONENTS
from floorcycle.readers.links import Ids
from floorcycle.readers.records import Record
from floorcycle.readers.settings import SettingsFile
from floorcycle.readers.settings_text import Key

LINK_FILES = ("links", "relationships", "dependencies", "predecessors", "TASKPRED")


class ZoneReader:
    def __init__(self, folder: Folder, settings: Settings, file: SettingsFile) -> None:
        self._folder, self._settings, self._file, self._findings = folder, settings, file, file.findings
        self._conventions = Conventions.of(settings)
        self._grids: dict[str, list[Grid]] = {}
        self._site_ids: list[str] = []
        self._activities = 0

    def read(self) -> list[Zone]:
        """The site first. A zone with a fault is left out."""
        entries: dict[Key, ZoneSettings] = {("site",): self._settings.site}
        entries |= {("suppliers", n): supplier for n, supplier in enumerate(self._settings.suppliers)}
        ids: list[str] = []
        zones = []
        for key, entry in entries.items():
            name = cells.plain(entry.id)
            if not name or name in ids:
                self._file.fault((*key, "id"), f"{quoted(name)} is a duplicate: another zone has this id")
            ids.append(name)
            with self._reading(entry.activities):
                if self._activities * self._settings.floors <= limits.TOWER_ACTIVITIES:
                    zones += self._zone(key, entry, name)
        if self._activities * self._settings.floors > limits.TOWER_ACTIVITIES:
            size = f"{self._settings.floors:,} floors of {self._activities:,} activities"
            self._file.fault(("floors",), f"{size} are more than the limit of {limits.TOWER_ACTIVITIES:,} in all")
        components: list[Record] = []
        if self._settings.components:
            with self._reading(self._settings.components):
                table = self._table(self._settings.components, COMPONENTS)
                components = read_components(table, ids, self._conventions)
        elif (self._folder.path / "components.csv").is_file():
            self._findings.warn("components.csv", 'is not read. Add components = "components.csv" to project.toml')
        self._warn_of_link_files()
        return [with_components(zone, components) for zone in zones]

    def _warn_of_link_files(self) -> None:
        for name in (f"{stem}.{suffix}" for stem in LINK_FILES for suffix in ("csv", "xlsx")):
            if name not in self._grids and (self._folder.path / name).is_file():
                self._findings.warn(name, "is not read. Put its links on a second sheet of the activities' workbook")

    @contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except UnreadableError as error:
            self._findings.fault(name, error.cause, error.row)

    def _table(self, name: str, spec: TableSpec, sheet: str | None = None) -> Table:
        if name not in self._grids:
            self._grids[name] = read_grids(
                name, self._folder.read(name), spec, self._conventions.locale, with_hidden=True
            )
        return one_table(name, self._grids[name], spec, self._findings, sheet)

    def _zone(self, key: Key, entry: ZoneSettings, name: str) -> list[Zone]:
        resources = self._resources(key, entry)
        end_penalty = self._file.money((*key, "end_penalty"), entry.end_penalty)
        needed_by = self._needed_by(key, entry.needed_by) if isinstance(entry, SupplierSettings) else None
        faults_before = len(self._findings.faults)
        table = self._table(entry.activities, ACTIVITIES.with_resources(r.name for r in resources), entry.sheet)
        records = read_activities(table, name, resources, self._conventions, self._grids[entry.activities])
        self._activities += len(records)
        if key == ("site",):
            self._site_ids = [record["activity"] for record in records if record["activity"]] + table.left_out
        checks.ids_are_unique(records)
        checks.no_row_is_a_group_heading(records)
        floor_links.check(records, entry.open_floors)
        checks.needs_fit_the_crew(records, resources)
        checks.starts_are_all_or_none(records)
        checks.work_is_within_limits(records)
        if len(self._findings.faults) > faults_before:
            return []
        activities = build_activities(records, resources, self._settings.risk)
        zone = Zone(name, activities, resources, end_penalty, entry.notice_days, open_floors=entry.open_floors)
        checks.agreed_cycle_holds(zone, records, self._settings.cycle_days, key == ("site",))
        if isinstance(entry, SupplierSettings):
            zone = replace(
                zone,
                transit_days=entry.transit_days,
                needed_by=(needed_by,) if needed_by else (),
                max_early_days=entry.max_early_days,
            )
        return [zone]

    def _resources(self, key: Key, entry: ZoneSettings) -> tuple[Resource, ...]:
        taken = {fold(column): f'the standard column "{column}"' for column in ACTIVITIES.aliases}
        resources = []
        for name in sorted(entry.resources, key=natural_key):
            given, at = entry.resources[name], (*key, "resources", name)
            if (folded := fold(name) or name) in taken:
                self._file.fault(at, f"its column could not be told from {taken[folded]}. Rename the resource")
                continue
            taken[folded] = f"that of {quoted(name)}"
            if given.size is not None and given.max is not None and given.size > given.max:
                self._file.fault(at, f"size {given.size} is above max {given.max}")
            resources.append(Resource(name, self._file.money((*at, "cost"), given.cost), given.max, given.size))
        return tuple(resources)

    def _needed_by(self, key: Key, name: str | None) -> str | None:
        if name is None or not self._site_ids:
            return None
        matches = Ids(self._site_ids).matches(cells.plain(name))
        if len(matches) == 1:
            return matches[0]
        hint = did_you_mean(name, self._site_ids)
        self._file.fault((*key, "needed_by"), f"there is no activity {quoted(name)} in {self._settings.site.id}{hint}")
        return None
