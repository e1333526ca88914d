"""Each day's reports on the Hong Kong tower, with all options and the default limit: `python -m benchmarks.hong_kong`.

The peer is CP-SAT alone (`--engine exact`), which starts from the same plan each day.
"""

import csv
import shutil
import tempfile
from pathlib import Path

from benchmarks.process import example, floorcycle
from benchmarks.scale import show


def report_dates(project: Path) -> list[str]:
    sheets = (csv.DictReader(path.read_text().splitlines()) for path in (project / "reports").glob("*.csv"))
    return sorted({row["reported_on"] for sheet in sheets for row in sheet})


def main() -> None:
    floorcycle("compile")
    with tempfile.TemporaryDirectory() as scratch:
        project = example("hongkong", Path(scratch, "tower"))
        own = project / "out"
        floorcycle("plan", project)
        for date in report_dates(project):
            peer = shutil.copytree(own, project / date)
            for engine, out in (("auto", own), ("exact", peer)):
                usage = floorcycle("reschedule", project, "--out", out, "--engine", engine, "--as-of", date)
                show(f"{date}, {engine}", usage, out)


if __name__ == "__main__":
    main()
