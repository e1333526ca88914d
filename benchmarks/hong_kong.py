"""Each day's reports on the Hong Kong tower, with all options and the default limit: `python -m benchmarks.hong_kong`.

The peer is CP-SAT alone (`--engine exact`), which starts from the same plan each day.
"""

import shutil
import tempfile
from pathlib import Path

from benchmarks.process import example, floorcycle
from benchmarks.scale import show
from floorcycle.files.readers import read_project


def main() -> None:
    floorcycle("compile")
    with tempfile.TemporaryDirectory() as scratch:
        project = example("hongkong", Path(scratch, "tower"))
        own = project / "out"
        floorcycle("plan", project)
        for date in sorted({str(report.reported_on) for report in read_project(project).reports}):
            peer = shutil.copytree(own, project / date)
            for engine, out in (("auto", own), ("exact", peer)):
                usage = floorcycle("reschedule", project, "--out", out, "--engine", engine, "--as-of", date)
                show(f"{date}, {engine}", usage, out)


if __name__ == "__main__":
    main()
