"""Tiny project folders."""

import io
import zipfile

import pytest
import xlsxwriter

from floorcycle.errors import InputError
from floorcycle.files.readers import read_project

TOP = 'name = "t"\nfloors = 3\ncycle_days = 20\nstart_date = 2027-03-01\n'
SITE = '[site]\nid = "Z"\nactivities = "site.csv"\nresources.labour = { cost = 100, max = 8 }\n'
HEADER = "activity,name,duration,predecessors,penalty,labour\n"
ROWS = '1,Set out,2,,3,3\n2,Hoist,1,1,2.5,2\n3,Pour,4,"1,2SS+1",9,4\n'
CLEAN = HEADER + ROWS
REPORT_HEADER = "report_id,reported_on,kind,zone,floor,activity,days,date,cause\n"


def write(folder, site=CLEAN, top="", more="", settings=None, files=None):
    """`top` and `more` go above and below the [site] section."""
    given = {"project.toml": settings or TOP + top + "\n" + SITE + more, "site.csv": site, **(files or {})}
    for name, content in given.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def read(folder, *args, **more):
    return read_project(write(folder, *args, **more))


def activities(folder, *args, **more):
    return read(folder, *args, **more).project.typical.site.activities


def faults(folder, *args, **more):
    with pytest.raises(InputError) as raised:
        read(folder, *args, **more)
    return [str(fault) for fault in raised.value.faults]


def workbook(*sheets, finish=None):
    """Each sheet is a list of rows. `finish` gets the workbook and its first sheet."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for n, row in enumerate(rows):
                sheet.write_row(n, 0, row)
        if finish:
            finish(book, book.worksheets()[0])
    return stream.getvalue()


def with_part(content, name, change):
    """The workbook with one part's bytes changed."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return stream.getvalue()


def outline_of(found):
    """Activities in short, such as "A:3 B:2<A,CSS+1": each id, its days, and its links."""

    def link(each):
        return each.predecessor + (f"{each.kind}{each.lag:+}" if each.lag or each.kind != "FS" else "")

    return " ".join(f"{a.id}:{a.duration}" + "<" * bool(a.links) + ",".join(map(link, a.links)) for a in found)


def site(folder, table, settings=TOP + "[calendar]\nhours_per_day = 8\n"):
    """The outline and the warnings of a site with no resources. In a CSV's text, "|" ends a row."""
    inputs = read(folder, table.replace("|", "\n") + "\n" if isinstance(table, str) else table, settings=settings)
    return outline_of(inputs.project.typical.site.activities), inputs.warnings


def refusal(folder, table, **more):
    """The faults of such a site, as one text."""
    with pytest.raises(InputError) as raised:
        site(folder, table, **more)
    return "\n".join(map(str, raised.value.faults))
