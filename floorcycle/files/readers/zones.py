"""The site and the suppliers, from project.toml and each one's file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from floorcycle.config import limits
from floorcycle.config.settings import Settings, SupplierSettings, ZoneSettings
from floorcycle.core.calendar import Calendar
from floorcycle.files.readers import agreed_cycle, checks, deliveries, floor_links, part_steps, special_rows, tower
from floorcycle.files.readers.activities import build_activities, read_activities
from floorcycle.files.readers.calendar import own_cycle_days, read_supplier_calendar, tower_dates
from floorcycle.files.readers.components import read_components, with_components
from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.elapsed_lags import with_working_lags
from floorcycle.files.readers.findings import UnreadableError, quoted
from floorcycle.files.readers.folder import Folder
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.durations import PartStepError, Units
from floorcycle.files.readers.formats.grid import Grid
from floorcycle.files.readers.formats.table_spec import TableSpec, fold
from floorcycle.files.readers.formats.tables import Table, one_table, read_grids
from floorcycle.files.readers.headings import ACTIVITIES, COMPONENTS
from floorcycle.files.readers.records import Record
from floorcycle.files.readers.settings_file import SettingsFile
from floorcycle.files.readers.settings_text import Key
from floorcycle.tower.model.project import Zone, ZoneResource, natural_key

LINK_FILES = ("links", "relationships", "dependencies", "predecessors", "TASKPRED")
MAY_BE_RESOURCES = ("floors", "needed_by", "pieces", "volume_m3")  # a resource of that name takes the column


class ZoneReader:
    """`own_calendars` are those of the suppliers that have one, once the zones are read."""

    def __init__(
        self, folder: Folder, settings: Settings, file: SettingsFile, calendar: Calendar, special_floors: dict[int, int]
    ) -> None:
        self.entries: dict[Key, ZoneSettings] = {("site",): settings.site}
        self.entries |= {("suppliers", n): supplier for n, supplier in enumerate(settings.suppliers)}
        self.own_calendars: dict[str, Calendar] = {}
        self._calendar, self._special_floors = calendar, special_floors
        self._folder, self._settings, self._file, self._findings = folder, settings, file, file.findings
        self._conventions = Conventions.of(settings)
        self._grids: dict[str, list[Grid]] = {}
        self._site = deliveries.SiteActivities([], settings.site.id)
        self._activities = 0

    def read(self) -> list[Zone]:
        """The site first. A zone with a fault is left out."""
        ids: list[str] = []
        zones = []
        for key, entry in self.entries.items():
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
        settings, steps_per_day = self._settings, self._settings.calendar.steps_per_day
        zone = Zone(
            *(name, (), self._resources(key, entry), self._file.money((*key, "end_penalty"), entry.end_penalty)),
            notice_days=entry.notice_days,
            open_floors=entry.open_floors,
            steps_per_day=steps_per_day,
        )
        if isinstance(entry, SupplierSettings):
            zone = self._as_supplier(zone, key, entry)
        faults_before = len(self._findings.faults)
        records = self._records(zone, key, entry)
        if len(self._findings.faults) > faults_before:
            return []
        rows = build_activities(records, zone.resources, settings.risk, steps_per_day)
        zone = replace(
            zone, activities=tuple(a for a in rows if not a.floors), special=tuple(a for a in rows if a.floors)
        )
        first, last = tower_dates(self._calendar, settings)
        if isinstance(entry, SupplierSettings):
            zone = with_working_lags(zone, self.own_calendars.get(name, self._calendar), first, last)
            agreed_cycle.check(zone, records, zone.cycle_days or settings.cycle_days)
        else:
            zone = with_working_lags(zone, self._calendar, self._calendar.date(0), last)
            site = agreed_cycle.Site(self._calendar, settings.floors, self._special_floors)
            agreed_cycle.check(zone, records, settings.cycle_days, site)
        return [zone]

    def _as_supplier(self, zone: Zone, key: Key, entry: SupplierSettings) -> Zone:
        if own := read_supplier_calendar(int(key[1]), self._calendar, self._settings, self._file):
            self.own_calendars[zone.id] = own
        zone = replace(zone, max_early_days=entry.max_early_days, cycle_days=own_cycle_days(entry, self._settings))
        try:
            transit = cells.Stored(f"{round(entry.transit_days, 9).normalize():f}")
            zone = replace(zone, transit_days=self._conventions.units.whole_days(transit, "."))
        except PartStepError as error:
            self._file.fault((*key, "transit_days"), str(error))
            part_steps.note(self._findings, error)
        try:
            zone = replace(zone, needed_by=self._site.named_in(entry.needed_by))
        except ValueError as error:
            self._file.fault((*key, "needed_by"), str(error))
        return zone

    def _records(self, zone: Zone, key: Key, entry: ZoneSettings) -> list[Record]:
        """The rows of a zone's file, checked against each other and against project.toml."""
        supplier = entry if isinstance(entry, SupplierSettings) else None
        units = Units.of(self._settings.calendar, supplier.calendar if supplier else None)
        table = self._table(entry.activities, ACTIVITIES.with_resources(r.name for r in zone.resources), entry.sheet)
        deliveries.drop_other_uses(table, not supplier, self._conventions.dates)
        conventions, sheets = replace(self._conventions, units=units), self._grids[entry.activities]
        records = read_activities(table, zone.id, zone.resources, conventions, sheets)
        ids = [record["activity"] for record in records if record["activity"]]
        self._activities += len(set(ids))
        if not supplier:
            self._site = deliveries.SiteActivities(ids + table.left_out, entry.id)
        elif supplier.needed_by and any(record["needed_by"] for record in records):
            self._file.fault((*key, "needed_by"), f"{entry.activities} has a needed_by column too. Keep one of them")
        else:
            self._site.refuse_unread(table)
        self._site.resolve(records)
        checks.ids_are_unique(list(filter(special_rows.is_typical, records)))
        special_rows.check(records, tower.top_floor(self._settings, self._file))
        checks.no_row_is_a_group_heading(records)
        floor_links.check(special_rows.kinds_of_floor(records), entry.open_floors)
        checks.needs_fit_the_crew(records, zone.resources)
        checks.starts_are_all_or_none(records)
        checks.work_is_within_limits(records, zone.steps_per_day)
        return records

    def _resources(self, key: Key, entry: ZoneSettings) -> tuple[ZoneResource, ...]:
        taken = {fold(c): f'the standard column "{c}"' for c in ACTIVITIES.aliases if c not in MAY_BE_RESOURCES}
        resources = []
        for name in sorted(entry.resources, key=natural_key):
            given, at = entry.resources[name], (*key, "resources", name)
            if (folded := fold(name) or name) in taken:
                self._file.fault(at, f"its column could not be told from {taken[folded]}. Rename the resource")
                continue
            taken[folded] = f"that of {quoted(name)}"
            if given.size is not None and given.max is not None and given.size > given.max:
                self._file.fault(at, f"size {given.size} is above max {given.max}")
            resources.append(ZoneResource(name, self._file.money((*at, "cost"), given.cost), given.max, given.size))
        return tuple(resources)
