"""The report: one HTML file that needs no network. The same plan always gives the same bytes.

Words and tables are written here, so that they can be read where scripts do not run. The browser draws the charts.
"""

import base64
import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import jinja2
from jinja2.runtime import Context
from markupsafe import Markup

from floorcycle.app.views import choices, page_answer, page_firms, page_risk, progress
from floorcycle.app.views.factories import factories
from floorcycle.app.views.page_call_offs import call_off_list
from floorcycle.app.views.page_charts import chart_data
from floorcycle.app.views.page_cycle import cycle_chart
from floorcycle.app.views.template_cache import TemplateCache
from floorcycle.errors import FloorcycleError
from floorcycle.files.listings import advice, wording
from floorcycle.files.listings.contract_dates import contract_dates
from floorcycle.files.listings.dates import long_date, today_of
from floorcycle.files.listings.extra_crew import extra_crews
from floorcycle.tower.model.stamps import StepDate
from floorcycle.tower.records.run import Run

TEMPLATES = Path(__file__).parent / "templates"
OWN_SCRIPTS = ("charts.js", "flowline.js", "gantt.js", "crews.js", "yards.js", "outlook.js", "controls.js")
MOST_ROWS = 200


def render(run: Run) -> str:
    """The HTML of a run's report page."""
    revision, today = run.revision, today_of(run)
    risk = page_risk.risk(revision, run.forecast) if run.forecast else None
    scripts, suppliers = _scripts(), factories(revision)
    standing = progress.standing(revision, today.date) if today else None
    advised = run.advice if run.advice and run.advice.revision == revision.number else None
    context = {
        "revision": revision,
        "floors": revision.project.floor_names,
        "warnings": run.warnings,
        "rejected": run.rejected,
        "waiting": run.waiting,
        "today": today,
        "answer": page_answer,
        "firms": page_firms,
        "risk": risk,
        "advised": advised,
        "choices": choices,
        "hired": extra_crews(revision),
        "questions": progress.questions(revision),
        "standing": standing if standing and (revision.facts or standing.unconfirmed) else None,
        "weeks": progress.weeks(revision, run.planned_weeks),
        "contract_dates": contract_dates(revision),
        "cycle": cycle_chart(revision.cycle),
        "factories": suppliers,
        "calls": call_off_list(revision, today),
        "data": chart_data(revision, today, risk.floors if risk else (), suppliers) | choices.chart_data(advised),
        "scripts": scripts,
        "script_sources": " ".join(map(_hash_source, scripts)),
        "style": Markup(_text(TEMPLATES / "report.css")),
    }
    return _environment().get_template("report.html").render(context)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        bytecode_cache=TemplateCache(Path(__file__)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        money=wording.money, counted=wording.count, figure=wording.figure, date=long_date, chance=page_risk.chance
    )
    environment.filters.update(when=_when)
    environment.globals.update(wording=wording, advice=advice, most_rows=MOST_ROWS)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment


@jinja2.pass_context
def _when(context: Context, stamp: StepDate) -> str:
    return long_date(stamp.date, with_year=False) + wording.clock(context["revision"], stamp)


def _scripts() -> tuple[Markup, Markup]:
    """plotly.js is read from Plotly's package data, since its Python side is slow to import."""
    plotly = find_spec("plotly")
    if plotly is None or plotly.origin is None:
        raise FloorcycleError("The plan is published, but its report needs the plotly package. Reinstall floorcycle.")
    library = _text(Path(plotly.origin).parent / "package_data" / "plotly.min.js")
    return Markup(library), Markup("\n".join(_text(TEMPLATES / name) for name in OWN_SCRIPTS))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _hash_source(script: str) -> str:
    """How a Content-Security-Policy names one inline script, so that no other can run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
