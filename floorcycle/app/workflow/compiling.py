"""Compiles the annealers and simulators ahead of need, by using each once. One that is on disk is only loaded."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from floorcycle.app.workflow.pipeline import run_project
from floorcycle.app.workflow.starter import example_project, write_project
from floorcycle.core.situation import Situation
from floorcycle.errors import FloorcycleError
from floorcycle.files.readers import read_project
from floorcycle.solve.engines.search import Search, run_together
from floorcycle.solve.simulation.montecarlo import calm_run
from floorcycle.solve.simulation.trial import TrialLayout
from floorcycle.tower.buffering.simulator import Simulator, ints
from floorcycle.tower.model.project import Activity, Zone, ZoneResource
from floorcycle.tower.planning.network import Network
from floorcycle.tower.records.applied_files import AppliedFiles
from floorcycle.tower.records.run import Request
from floorcycle.tower.rules.typical_floor import run_of_floors

SHORT_SEARCH = Search(time_limit=0.2, engine="anneal")
ONE = Decimal(1)
SMALLEST_ZONE = Zone("zone", (Activity("work", "work", 1, ONE, (1,)),), (ZoneResource("crew", ONE),), ONE)


def compile_kernels() -> None:
    """Compile every kernel. A run on Wuhan uses all but the annealer for floors that overlap."""
    from floorcycle.tower.planning.annealer import levelling

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "example")
        write_project(folder, example_project(folder.name))
        request = Request(folder, folder / "out", replay=True, refresh_forecast=True, forecast_runs=10)
        run_project(request, SHORT_SEARCH)
    levelling.load(Network(replace(SMALLEST_ZONE, open_floors=2)))


def load_simulators(folder: Path) -> None:
    """Load the kernels that a project's nightly run is sure to need. Only a search can tell if it needs an annealer."""
    with suppress(FloorcycleError, OSError):  # the run itself says what is wrong
        typical = read_project(folder, AppliedFiles()).project.typical
        fitted = [zone for zone in typical.zones if zone.agreed_starts is None and not zone.is_cyclic]
        if typical.buffer_method == "simulated" and any(a.risk for zone in fitted for a in zone.activities):
            # In a thread of its own, the compiler does not keep Ctrl-C waiting.
            run_together([lambda: Simulator(SMALLEST_ZONE, [1], 1).pushed([0], ints([[1]]))], lambda: None)
        calm_run(TrialLayout(Situation.before_any_work(run_of_floors(SMALLEST_ZONE, [1], span=1))).trial)
