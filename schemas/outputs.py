"""The tables that floorcycle publishes. Validation, the Parquet types and the column reference all come from here."""

from collections.abc import Sequence
from typing import get_args

import pandas as pd
import pandera.pandas as pa
import pyarrow

from floorcycle.tower.model.reports import ReportKind

TEXT, WHOLE, REAL, FLAG, DATE = pyarrow.string(), pyarrow.int64(), pyarrow.float64(), pyarrow.bool_(), pyarrow.date32()
MOMENT = pyarrow.timestamp("us", tz="UTC")
LOCAL_TIME = pyarrow.timestamp("us")
STATUSES = ("optimal", "feasible")
OPTIONS = ("push", "recover", "add_crew", "overtime", "keep")


def _column(
    kind: pyarrow.DataType, meaning: str, *, null: bool = False, least: int | None = None, among: Sequence[str] = ()
) -> pa.Column:
    checks = [] if least is None else [pa.Check.ge(least)]
    if among:
        checks.append(pa.Check.isin(list(among)))
    return pa.Column(pd.ArrowDtype(kind), checks, nullable=null, description=meaning)


def _table(row: str, key: list[str] | None, /, *checks: pa.Check, **columns: pa.Column) -> pa.DataFrameSchema:
    every = {
        "project": _column(TEXT, "The project's name."),
        "revision": _column(WHOLE, "The revision's number, from 0.", least=0),
    }
    if "floor" in columns:
        meaning = "What the site calls that floor. Without `floor_names`, its number."
        columns["floor_name"] = _column(TEXT, meaning, null=columns["floor"].nullable)
    return pa.DataFrameSchema(every | columns, list(checks), strict=True, ordered=True, unique=key, description=row)


def _in_order(low: str, high: str) -> pa.Check:
    return pa.Check(lambda table: (table[low] <= table[high]).fillna(True), name=f"{low} <= {high}")


ZONE = _column(TEXT, "The id of the site or of a supplier.")
FLOOR = _column(WHOLE, "The floor, from 1. A supplier's floor n is the batch for the site's floor n.", least=1)
ACTIVITY = _column(TEXT, "The activity's id in its zone's file.")
RESOURCE = _column(TEXT, "The resource's name.")
START_DAY = _column(WHOLE, "The first working day of the activity.")
FINISH_DAY = _column(WHOLE, "The day on which the site hands over its last floor.")
FINISH_DATE = _column(DATE, "The last working date before `finish_day`.")
PIECES = _column(WHOLE, "Pieces in the delivery, if the project gives them.", null=True, least=0)
VOLUME = _column(REAL, "Their volume.", null=True, least=0)
POINT_DAYS = _column(WHOLE, "The time that this point's crews need for a floor.", least=1)
POINT_COST = _column(REAL, "P at this point.", least=0)
POINT_CHOSEN = _column(FLAG, "Whether the baseline uses this point.")

REVISION_TABLES = {
    "runs": _table(
        "revision",
        None,
        _in_order("bound", "objective"),
        _in_order("work_days", "cycle_days"),
        kind=_column(TEXT, "What made it.", among=("baseline", "reschedule", "rebaseline")),
        as_of=_column(DATE, "The date it was made as of. A baseline has none.", null=True),
        as_of_day=_column(WHOLE, "The first working day on or after `as_of`. Earlier starts are history.", null=True),
        format_version=_column(WHOLE, "The version of the store's format.", least=1),
        engine=_column(TEXT, "The engine asked for.", among=("auto", "exact", "anneal")),
        status=_column(TEXT, "`optimal` only if the plan is proven best of its kind.", among=STATUSES),
        objective=_column(REAL, "P for a baseline, otherwise Q.", least=0),
        bound=_column(REAL, "The proven lower limit of `objective`.", least=0),
        cycle_days=_column(WHOLE, "The agreed time per floor, in the newest cycle.", least=1),
        work_days=_column(WHOLE, "The time that the chosen crews need per floor, in the newest cycle.", least=1),
        finish_day=FINISH_DAY,
        finish_date=FINISH_DATE,
        solve_seconds=_column(REAL, "The search for the published plan. `options` has the others.", least=0),
        baseline_finish_day=_column(WHOLE, "`finish_day` in the baseline."),
        baseline_finish_date=_column(DATE, "`finish_date` in the baseline."),
        option=_column(TEXT, "The option published. A baseline has none.", null=True, among=OPTIONS),
        reason=_column(TEXT, "Why this plan was the one published, in a sentence."),
        published_at=_column(MOMENT, "When it was written."),
        span_days=_column(WHOLE, "From the beginning of a site floor to its end, in the newest cycle.", least=1),
        first_baseline_finish_date=_column(DATE, "`finish_date` in the project's first baseline."),
    ),
    "schedule": _table(
        "zone, floor and activity",
        ["zone", "floor", "activity"],
        _in_order("start_day", "finish_day"),
        _in_order("start_date", "finish_date"),
        zone=ZONE,
        floor=FLOOR,
        activity=ACTIVITY,
        name=_column(TEXT, "The activity's name."),
        start_day=START_DAY,
        finish_day=_column(WHOLE, "The day after the last one worked."),
        start_date=_column(DATE, "The date on which it starts."),
        finish_date=_column(DATE, "The last date worked; `start_date` for a milestone."),
        baseline_start_day=_column(WHOLE, "`start_day` in the baseline."),
        buffer_days=_column(WHOLE, "How long it alone can overrun before another start or the end moves.", least=0),
        exact_buffer_days=_column(REAL, "`buffer_days` before it was rounded down.", least=0),
        start_at=_column(LOCAL_TIME, "When it starts."),
        finish_at=_column(LOCAL_TIME, "When it finishes; `start_at` for a milestone."),
        baseline_start_at=_column(LOCAL_TIME, "`start_at` in the baseline."),
        state=_column(
            TEXT,
            "`inferred` if a later fact proves it. "
            "`assumed` if it was planned to begin before `as_of` and no report confirms that.",
            among=("planned", "assumed", "inferred", "started", "finished"),
        ),
    ),
    "cycles": _table(
        "zone and floor",
        ["zone", "floor"],
        _in_order("window_open_day", "window_close_day"),
        zone=ZONE,
        floor=FLOOR,
        end_day=_column(WHOLE, "The day at whose start the site hands the floor over, or the supplier dispatches it."),
        end_date=_column(DATE, "The last working date before `end_day`."),
        baseline_end_day=_column(WHOLE, "`end_day` in the baseline."),
        arrival_day=_column(WHOLE, "When the floor's last delivery arrives. Null for the site, as below.", null=True),
        window_open_day=_column(WHOLE, "The first day of the delivery's window.", null=True),
        window_close_day=_column(WHOLE, "The last day of the delivery's window.", null=True),
        arrival_date=_column(DATE, "The date of `arrival_day`.", null=True),
        window_open_date=_column(DATE, "The date of `window_open_day`.", null=True),
        window_close_date=_column(DATE, "The date of `window_close_day`.", null=True),
        waiting_days=_column(WHOLE, "How long the pieces lie on site before they are used.", null=True, least=0),
        pieces=PIECES,
        volume_m3=VOLUME,
        end_at=_column(LOCAL_TIME, "When the floor ends."),
    ),
    "zones": _table(
        "zone of the newest cycle",
        ["zone"],
        zone=ZONE,
        shortest_days=_column(WHOLE, "The shortest floor found for the chosen crews.", least=0),
        float_days=_column(WHOLE, "`open_floors` cycles less `shortest_days`.", least=0),
        role=_column(TEXT, "What the zone is.", among=("site", "supplier")),
        status=_column(TEXT, "`optimal` if no shorter floor exists.", among=STATUSES),
    ),
    "crews": _table(
        "zone, floor and resource",
        ["zone", "floor", "resource"],
        zone=ZONE,
        floor=FLOOR,
        resource=RESOURCE,
        size=_column(WHOLE, "The baseline's crew.", least=0),
        extra=_column(WHOLE, "Further crew booked for this floor. Crew hired by date is in `bookings`.", least=0),
    ),
    "costs": _table(
        "zone, floor and kind of cost",
        ["zone", "floor", "kind"],
        zone=ZONE,
        floor=_column(WHOLE, "The floor. Null in a baseline, and for a booking.", null=True, least=1),
        kind=_column(
            TEXT,
            "The first two are a baseline's, unweighted; the rest sum to Q.",
            among=("crew", "window", "shift", "end_shift", "early", "late", "extra_crew", "overtime", "milestone"),
        ),
        amount=_column(REAL, "The cost.", least=0),
    ),
    "frontier": _table(
        "point of the newest cycle's frontier, zone and resource",
        ["work_days", "zone", "resource"],
        work_days=POINT_DAYS,
        zone=ZONE,
        resource=RESOURCE,
        size=_column(WHOLE, "The crew.", least=0),
        objective=POINT_COST,
        status=_column(TEXT, "`optimal` if no cheaper crews fit `work_days`.", among=STATUSES),
        chosen=POINT_CHOSEN,
    ),
    "options": _table(
        "way out that was priced",
        ["option"],
        _in_order("bound", "cost"),
        option=_column(TEXT, "`keep` appears only for an unmoved plan that is no other option.", among=OPTIONS),
        cost=_column(REAL, "Its Q.", least=0),
        finish_day=FINISH_DAY,
        recovered_by_floor=_column(WHOLE, "The first site floor from which all end on the baseline.", null=True),
        chosen=_column(FLAG, "Whether it was published."),
        finish_date=FINISH_DATE,
        status=_column(TEXT, "`optimal` only if it is proven best of its kind.", among=STATUSES),
        bound=_column(REAL, "The proven lower limit of `cost`.", least=0),
        solve_seconds=_column(REAL, "The time taken to find it.", least=0),
    ),
    "changes": _table(
        "activity moved since the previous revision",
        ["zone", "floor", "activity"],
        zone=ZONE,
        floor=FLOOR,
        activity=ACTIVITY,
        previous_start_day=_column(WHOLE, "Its start before. Null if changed data brought it in.", null=True),
        start_day=START_DAY,
    ),
    "reports": _table(
        "report in force, and zone and floor that it names",
        ["report_id", "zone", "floor"],
        report_id=_column(TEXT, "The report's id."),
        reported_on=_column(DATE, "The date of its newest version."),
        kind=_column(TEXT, "What it reports.", among=get_args(ReportKind)),
        zone=ZONE,
        floor=_column(WHOLE, "The floor, if the kind has one.", null=True, least=1),
        activity=_column(TEXT, "The activity or the delivery that it is about.", null=True),
        days=_column(WHOLE, "Its working days, rounded up.", null=True),
        date=_column(DATE, "The date that it names, such as when a hold ends or a stoppage begins.", null=True),
        cause=_column(TEXT, "The cause, as reported.", null=True),
        file=_column(TEXT, "The file it was read from."),
        applied_revision=_column(WHOLE, "The revision that first applied this version.", least=0),
        absorbed=_column(FLAG, "Whether the buffers took it, so that it gave no cause to move anything."),
        exact_days=_column(REAL, "`days` before it was rounded.", null=True),
        resource=_column(TEXT, "The crew that is short.", null=True),
        amount=_column(WHOLE, "By how many.", null=True, least=0),
        started=_column(DATE, "The actual start.", null=True),
        finished=_column(DATE, "The actual finish.", null=True),
        remaining_days=_column(REAL, "The work left on `reported_on`.", null=True, least=0),
        percent=_column(REAL, "The share of the work done by then.", null=True, least=0),
        needed_by=_column(TEXT, "The site activity that waits for rework.", null=True),
        wait_days=_column(REAL, "How long after the rework it can start.", null=True, least=0),
        expected_finish=_column(DATE, "When the firm expects work under way to finish.", null=True),
        resume_on=_column(DATE, "When paused work goes on.", null=True),
    ),
    "deliveries": _table(
        "delivery",
        ["zone", "floor", "delivery"],
        _in_order("dispatch_at", "arrival_at"),
        _in_order("window_open_at", "window_close_at"),
        zone=_column(TEXT, "The supplier's id."),
        floor=FLOOR,
        delivery=_column(TEXT, "The id of its row in the supplier's file. Empty if the whole floor is one delivery."),
        needed_by=_column(TEXT, "The site activities that wait for it, with commas. Null if all do.", null=True),
        dispatch_at=_column(LOCAL_TIME, "When it leaves the supplier."),
        arrival_at=_column(LOCAL_TIME, "When it reaches the site."),
        window_open_at=_column(LOCAL_TIME, "When its window opens."),
        window_close_at=_column(LOCAL_TIME, "When its window closes."),
        pieces=PIECES,
        volume_m3=VOLUME,
        state=_column(
            TEXT,
            "`left` or `arrived` if a report says so. `inferred` if the site has started work that needs it. "
            "`assumed` if it was to leave before `as_of` and nothing confirms that.",
            among=("planned", "assumed", "inferred", "left", "arrived"),
        ),
    ),
    "bookings": _table(
        "crew hired for a period, or day off booked as overtime",
        None,
        _in_order("from_date", "to_date"),
        zone=ZONE,
        kind=_column(TEXT, "What is booked.", among=("crew", "overtime")),
        resource=_column(TEXT, "The resource's name. Null for overtime.", null=True),
        amount=_column(WHOLE, "How many more. Null for overtime.", null=True, least=1),
        from_date=_column(DATE, "The first date."),
        to_date=_column(DATE, "The last date."),
    ),
    "milestones": _table(
        "contract date",
        None,
        name=_column(TEXT, "The milestone's name."),
        floor=FLOOR,
        date=_column(DATE, "The date by which the site is to end that floor."),
        end_date=_column(DATE, "The last date that the site works on that floor, in this plan."),
        late_days=_column(WHOLE, "The site's working days by which that is too late, rounded up.", least=0),
    ),
}


def _percentile(share: int) -> pa.Column:
    return _column(WHOLE, f"The end day that {share}% of the runs met.")


ON_TIME = _column(REAL, "The share of runs that ended by the baseline's day.", least=0)
EXPECTED_COST = _column(REAL, "The mean Q of the whole tower.", least=0)

LATEST_TABLES = {
    "rejected": _table(
        "report row or file that the last run refused",
        None,
        file=_column(TEXT, "The file, relative to the project."),
        row=_column(WHOLE, "The row as a spreadsheet counts it. Null for a whole file.", null=True),
        reason=_column(TEXT, "What is wrong."),
    ),
    "risk": _table(
        "site floor in the last forecast",
        ["floor"],
        _in_order("p50_day", "p80_day"),
        _in_order("p80_day", "p95_day"),
        floor=FLOOR,
        p50_day=_percentile(50),
        p80_day=_percentile(80),
        p95_day=_percentile(95),
        on_time=ON_TIME,
        p50_date=_column(DATE, "The last working date before `p50_day`."),
        p80_date=_column(DATE, "The last working date before `p80_day`."),
        p95_date=_column(DATE, "The last working date before `p95_day`."),
        as_of_day=_column(WHOLE, "Work that starts before this day was taken as known.", null=True),
        runs=_column(WHOLE, "How many runs were drawn.", least=1),
    ),
    "risk_drivers": _table(
        "activity or zone that drives the slip in the last forecast",
        ["zone", "activity"],
        zone=ZONE,
        activity=_column(
            TEXT, "The activity, or `(transport)` or `(stoppages)`. Null for the zone's total.", null=True
        ),
        name=_column(TEXT, "The activity's name.", null=True),
        slip_days=_column(REAL, "Days of the tower's expected slip that trace back to it."),
        share=_column(REAL, "Its share of that slip."),
    ),
    "risk_frontier": _table(
        "point of the frontier in the last forecast",
        ["work_days"],
        work_days=POINT_DAYS,
        objective=POINT_COST,
        p50_day=_percentile(50),
        p80_day=_percentile(80),
        p95_day=_percentile(95),
        on_time=ON_TIME,
        expected_cost=EXPECTED_COST,
        chosen=POINT_CHOSEN,
    ),
    "risk_learnt": _table(
        "activity, supplier's transport or zone's stoppages that the last forecast learnt from",
        ["zone", "kind", "activity"],
        zone=ZONE,
        kind=_column(TEXT, "What the row is about.", among=("work", "transport", "stoppage")),
        activity=_column(TEXT, "The activity, on whichever floor. Null unless `kind` is `work`.", null=True),
        name=_column(TEXT, "The activity's name.", null=True),
        planned_days=_column(REAL, "Its duration, as it is now planned.", null=True, least=0),
        seen=_column(WHOLE, "The floors on which it is over. For stoppages, the days worked.", least=0),
        confirmed=_column(WHOLE, "How many of those have a report. The others count as planned.", least=0),
        late=_column(WHOLE, "How many took longer than planned, or how many stoppages there were.", least=0),
        late_days=_column(REAL, "The mean days that each of those lost.", null=True, least=0),
        early=_column(WHOLE, "How many took less than planned.", least=0),
        early_days=_column(REAL, "The mean days that each of those gained.", null=True, least=0),
        stated_risk=_column(REAL, "The chance of a delay that the project's files state.", least=0),
        risk=_column(REAL, "The chance that the forecast expects on the next floor, or day.", least=0),
        risk_days=_column(REAL, "The mean length that it expects of such a delay.", least=0),
    ),
    "risk_milestones": _table(
        "contract date in the last forecast",
        None,
        name=_column(TEXT, "The milestone's name."),
        floor=FLOOR,
        date=_column(DATE, "The date by which the site is to end that floor."),
        chance=_column(REAL, "The share of runs that met it.", least=0),
        at_risk=_column(FLAG, "Whether that is below `[risk] confidence`."),
    ),
    "advice": _table(
        "choice in the last advice, zone and resource",
        ["choice", "zone", "resource"],
        choice=_column(WHOLE, "0 is the project as its files stand. The others rise in cost.", least=0),
        cycle_days=_column(WHOLE, "The time per floor.", least=1),
        zone=_column(TEXT, "The zone's id. Null, like the next two, if there is no crew to choose.", null=True),
        resource=_column(TEXT, "The resource's name.", null=True),
        size=_column(WHOLE, "The crew.", null=True, least=0),
        chance=_column(REAL, "The share of runs that finished by `finish_by`.", least=0),
        total_cost=_column(REAL, "The sum of `crew_cost` and `delay_cost`.", least=0),
        chosen=_column(FLAG, "Whether it is the cheapest with that `confidence`. If none has it, none is chosen."),
        crew_cost=_column(REAL, "All crews, for the days from `as_of` on that they are expected to be kept.", least=0),
        delay_cost=EXPECTED_COST,
        safe_date=_column(DATE, "The first finish date that has that `confidence`."),
        finish_by=_column(DATE, "The date that was asked for."),
        confidence=_column(REAL, "The chance that it was to have.", least=0),
        as_of=_column(DATE, "Work that starts before this date was taken as known."),
    ),
}

TABLES = REVISION_TABLES | LATEST_TABLES


def arrow_schema(table: str) -> pyarrow.Schema:
    """The Arrow schema of an output table."""
    columns = TABLES[table].columns.items()
    return pyarrow.schema((name, column.dtype.type.pyarrow_dtype) for name, column in columns)
