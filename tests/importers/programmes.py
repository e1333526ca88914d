"""Small Primavera and Microsoft Project exports, written as those tools write them."""

from dataclasses import dataclass
from xml.sax.saxutils import escape

from floorcycle.files.importers import Imported, import_programme
from floorcycle.files.readers import read_project
from floorcycle.tower.model.project import Project


def week(days="23456", shift="s|08:00|f|16:00", exceptions=""):
    """Primavera's `clndr_data`. Day 1 is Sunday."""
    worked = "".join(f"(0||{d}()({f'(0||0({shift})())' if d in days else ''}))\x7f\x7f " for d in "1234567")
    return f"(0||CalendarData()(\x7f\x7f (0||DaysOfWeek()({worked}))(0||Exceptions()({exceptions}))))"


def p6_task(code, hours=8, **more):
    row = {"task_id": code, "proj_id": 1, "wbs_id": 1, "clndr_id": 1, "task_code": code, "task_name": f"Work {code}"}
    return row | {"task_type": "TT_Task", "target_drtn_hr_cnt": hours} | more


def p6_link(before, after, kind="FS", hours=0):
    return {"task_id": after, "pred_task_id": before, "pred_type": f"PR_{kind}", "lag_hr_cnt": hours}


def p6_wbs(id, parent, code, name):
    return {"wbs_id": id, "proj_id": 1, "parent_wbs_id": parent, "wbs_short_name": code, "wbs_name": name}


def xer(*tasks, **tables):
    tables = {
        "PROJECT": [{"proj_id": 1, "proj_short_name": "T1", "clndr_id": 1, "plan_start_date": "2027-03-01 00:00"}],
        "CALENDAR": [{"clndr_id": 1, "clndr_name": "Five days", "day_hr_cnt": 8, "clndr_data": week()}],
        "TASK": tasks,
    } | tables
    tables["PROJWBS"] = [p6_wbs(1, 99, "T1", "Tower") | {"proj_node_flag": "Y"}, *tables.get("PROJWBS", ())]
    lines = ["ERMHDR\t20.12\t2027-01-05\tProject"]
    for name, rows in tables.items():
        fields = list(dict.fromkeys(field for row in rows for field in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *fields])]
        lines += ["\t".join(["%R", *(str(row.get(f, "")).replace('"', '""') for f in fields)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""])


def element(tag, *children, **values):
    return f"<{tag}>{''.join(f'<{k}>{escape(str(v))}</{k}>' for k, v in values.items())}{''.join(children)}</{tag}>"


def task(id, hours=8, *links, level=1, **more):
    """UIDs differ from the IDs that a planner sees, as they do in a programme that has been edited."""
    values = {"UID": 100 + id, "ID": id, "Name": f"Work {id}", "OutlineLevel": level, "Duration": f"PT{hours}H0M0S"}
    return element("Task", *links, **values | more)


def after(id, kind="FS", lag=0, form=7):
    code = ("FF", "FS", "SF", "SS").index(kind)
    return element("PredecessorLink", PredecessorUID=100 + id, Type=code, LinkLag=lag, LagFormat=form)


def project_xml(*tasks, calendar="", calendars="", resources=(), assignments=(), **more):
    body = (
        element("Calendars", element("Calendar", calendar, UID=1, Name="Standard"), calendars),
        element("Tasks", element("Task", UID=0, ID=0, OutlineLevel=0, Summary=1), *tasks),
        element("Resources", *(element("Resource", **resource) for resource in resources)),
        element(
            "Assignments", *(element("Assignment", TaskUID=100 + t, ResourceUID=r, Units=u) for t, r, u in assignments)
        ),
    )
    head = {"Title": "Tower", "StartDate": "2027-03-01T08:00:00", "CalendarUID": 1, "MinutesPerDay": 480} | more
    return element("Project", *body, **head).replace(">", ' xmlns="http://schemas.microsoft.com/project">', 1)


@dataclass
class Result:
    """An import, and the project that the ordinary reader finds in its files."""

    imported: Imported
    project: Project
    reports: tuple

    @property
    def site(self):
        return self.project.typical.site

    @property
    def durations(self):
        return {a.id: a.duration / self.site.steps_per_day for a in self.site.activities}

    @property
    def dates(self):
        """Each activity's first and last date in the agreed cycle, as days of the month."""
        time = self.project.calendars.site
        spans = {a.id: (a.planned_start, a.planned_start + a.duration) for a in self.site.activities}
        return {id: (time.date(span[0]).day, time.last_date(*span).day) for id, span in spans.items()}

    @property
    def links(self):
        def text(link, to):
            lag = f"{(link.elapsed or link.lag) / self.site.steps_per_day:+g}{'ed' * bool(link.elapsed)}"
            return f"{link.predecessor}{f'@{link.floors_up:+}' * bool(link.floors_up)}>{to} {link.kind}{lag}"

        return {text(link, a.id) for a in self.site.activities for link in a.links}

    @property
    def notes(self):
        return self.imported.files["import-notes.txt"].decode("utf-8-sig")


def imported(folder, content, name="programme.dat", **options):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    result = import_programme(folder / name, **options)
    for file, data in result.files.items():
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_bytes(data)
    inputs = read_project(folder)
    assert not inputs.warnings
    assert not inputs.rejected
    return Result(result, inputs.project, inputs.reports)
