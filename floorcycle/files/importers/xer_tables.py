"""The tables of a Primavera .xer file: lines of tab-parted values, led by %T (table), %F (fields) or %R (row)."""

import codecs
import io
from collections import defaultdict
from collections.abc import Iterator

from floorcycle.errors import Fault, InputError
from floorcycle.files.importers.xer_encoding import choose_code_page
from floorcycle.files.programme.bounds import MOST_LINKS, MOST_ROWS
from floorcycle.files.programme.notes import Notes, Topic
from floorcycle.files.programme.records import FileRecord, refusal

Tables = defaultdict[str, list[FileRecord]]

# Per table: the fields that it must have, then the others that are read.
_FIELDS = {
    "CURRTYPE": ("", "curr_symbol curr_short_name"),
    "PROJECT": ("proj_id", "proj_short_name clndr_id plan_start_date last_recalc_date export_flag"),
    "SCHEDOPTIONS": ("", "proj_id sched_calendar_on_relationship_lag sched_progress_override"),
    "CALENDAR": ("clndr_id", "clndr_name base_clndr_id default_flag day_hr_cnt clndr_data"),
    "PROJWBS": ("wbs_id", "proj_id parent_wbs_id proj_node_flag wbs_short_name wbs_name"),
    "RSRC": ("rsrc_id", "rsrc_name rsrc_short_name rsrc_type clndr_id"),
    "RSRCRATE": ("rsrc_id", "max_qty_per_hr cost_per_qty start_date shift_period_id"),
    "ROLES": ("role_id", "role_name role_short_name"),
    "ROLERATE": ("role_id", "max_qty_per_hr cost_per_qty start_date"),
    "ROLELIMIT": ("role_id", "max_qty_per_hr start_date"),
    "TASK": (
        "task_id",
        "proj_id wbs_id clndr_id task_code task_name task_type status_code target_drtn_hr_cnt remain_drtn_hr_cnt "
        "target_start_date target_end_date early_start_date early_end_date restart_date reend_date "
        "act_start_date act_end_date "
        "cstr_type cstr_date cstr_type2 cstr_date2 expect_end_date suspend_date resume_date external_early_start_date",
    ),
    "TASKPRED": ("task_id pred_task_id", "pred_type lag_hr_cnt"),
    "TASKRSRC": ("task_id", "rsrc_id role_id target_qty_per_hr target_qty target_lag_drtn_hr_cnt curv_id"),
}
_TEXT_SUFFIXES = ("_name", "task_code")
_MOST = {"TASKPRED": MOST_LINKS, "TASKRSRC": MOST_LINKS}
MOST_FIELDS = 1000
MOST_LINES_A_ROW = 100_000


def read_tables(file: str, data: bytes, encoding: str | None, notes: Notes) -> Tables:
    """Split first and decode after: the code page is judged by the names alone, not by notes and pictures."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        try:
            data, encoding = data.decode("utf-16").encode(), "utf-8"
        except UnicodeDecodeError as error:
            raise refusal(file, "is damaged: it begins as UTF-16 but does not go on so. Export it again") from error
    tables = _split(file, data, notes)
    texts = [
        (record, name, value.encode("latin-1"))
        for records in tables.values()
        for record in records
        for name, value in record.values.items()
        if name.endswith(_TEXT_SUFFIXES) and not value.isascii()
    ]
    if texts and not encoding:
        signs = {
            r.text("curr_short_name"): r.values.get("curr_symbol", "").encode("latin-1") for r in tables["CURRTYPE"]
        }
        encoding = choose_code_page(file, [raw for _, _, raw in texts], signs, notes)
    for record, name, raw in texts:
        try:
            record.values[name] = raw.decode(encoding or "ascii")
        except UnicodeError as error:
            cause = f"is not {encoding} text. Name the file's own code page with --encoding"
            raise InputError([Fault(file, cause, record.row, name)]) from error
    return tables


def _split(file: str, data: bytes, notes: Notes) -> Tables:
    tables: Tables = defaultdict(list)
    table, width, row, cut_short = "", 0, 0, False
    columns: list[tuple[int, str]] | None = None
    for row, line in _lines(file, data):
        mark, cut_short = line[:2], False
        if mark == b"%E":
            return tables
        if mark == b"%T":
            table, columns = line[2:100].decode("latin-1").strip().upper(), None
        elif mark == b"%F" and table in _FIELDS:
            header = [name.strip().lower() for name in line.decode("latin-1").split("\t", MOST_FIELDS)]
            columns, width = _columns(file, row, table, header), len(header)
        elif mark == b"%R" and table in _FIELDS:
            if columns is None:
                raise InputError([Fault(file, f"table {table} has no %F line to name its fields", row)])
            values = line.decode("latin-1").split("\t", width)
            cut_short = len(values) < width
            kept = {name: values[n].replace('""', '"') for n, name in columns if n < len(values) and values[n]}
            tables[table].append(FileRecord(file, row, kept))
            if len(tables[table]) > (most := _MOST.get(table, MOST_ROWS)):
                raise refusal(file, f"table {table} has more than {most:,} rows, the limit. Export one project alone")
    if cut_short:
        raise InputError([Fault(file, "the file ends in the middle of a row. Export or copy it again", row)])
    notes.add(Topic.CUT_SHORT, f"it stops at row {row}, in table {table}")
    return tables


def _columns(file: str, row: int, table: str, header: list[str]) -> list[tuple[int, str]]:
    required, optional = (names.split() for names in _FIELDS[table])
    if missing := [name for name in required if name not in header]:
        raise InputError([Fault(file, f"table {table} has no field {missing[0]}", row)])
    return [(header.index(name), name) for name in required + optional if name in header]


def _lines(file: str, data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each marked line with its number. A line with no mark continues a value that held a line break."""
    first, parts = 1, list[bytes]()
    for row, line in enumerate(io.BytesIO(data if b"\n" in data else data.replace(b"\r", b"\n")), start=1):
        if line.startswith((b"%R\t", b"%T\t", b"%F\t")) or line[:8].strip(b"\r\n\t \x00\x1a") == b"%E":
            yield first, b" ".join(parts)
            first, parts = row, []
        elif len(parts) > MOST_LINES_A_ROW:
            raise InputError([Fault(file, "the row never ends, so the file is damaged. Export it again", first)])
        parts.append(line.rstrip(b"\r\n"))
    yield first, b" ".join(parts)
