"""The components file: what each factory delivers for one floor."""

from collections.abc import Collection
from dataclasses import replace

from floorcycle.files.readers.conventions import Conventions
from floorcycle.files.readers.findings import listed, quoted
from floorcycle.files.readers.formats import cells
from floorcycle.files.readers.formats.tables import Table, has_columns
from floorcycle.files.readers.headings import COMPONENTS
from floorcycle.files.readers.links import Ids
from floorcycle.files.readers.records import Numbers, Record, parse, validate
from floorcycle.tower.model.project import Zone


def read_components(table: Table, zones: Collection[str], conventions: Conventions) -> list[Record]:
    """The checked rows of a table of components."""
    from floorcycle.schemas.inputs import COMPONENTS as SCHEMA

    quantities = [] if table.columns.keys() & {"pieces", "volume_m3"} else ["pieces"]
    if not has_columns(table, ["zone", *quantities], COMPONENTS):
        return []
    numbers = Numbers(table, ["types", "pieces", "volume_m3"], conventions.units)
    parsers = {"types": numbers.whole, "pieces": numbers.whole, "volume_m3": numbers.real}
    records = parse(table, {"zone": cells.identifier, "component": cells.text, **parsers})
    validate(records, SCHEMA)
    for column in ("pieces", "volume_m3"):
        gaps = [record for record in records if record[column] is None and not record.faulty]
        if 0 < len(gaps) < len(records):
            table.warn("is empty, so its zone's total leaves this row out", gaps[0].row, column)
    known, seen = Ids(zones), set()
    for record in records:
        if record["zone"] is None:
            continue
        if len(matches := known.matches(record["zone"])) != 1:
            record.fault("zone", f"there is no zone {quoted(record['zone'])}, only {listed(zones)}")
            continue
        record.values["zone"] = matches[0]
        if (row := tuple(record.values.items())) in seen and record["component"]:
            table.warn(f"{quoted(record['component'])} is listed twice, and counts twice", record.row)
        seen.add(row)
    return records


def with_components(zone: Zone, records: list[Record]) -> Zone:
    """The zone, with its components' pieces and volume added up."""
    own = [record for record in records if record["zone"] == zone.id]
    pieces, volumes = ([r[column] for r in own if r[column] is not None] for column in ("pieces", "volume_m3"))
    return replace(zone, pieces=sum(pieces) if pieces else None, volume_m3=float(sum(volumes)) if volumes else None)
