import subprocess
import sys

from tests.builders import DATA

# In a process of its own, since other tests load kernels too.
LIST_KERNELS = """
import re, sys
from importlib import import_module
from pathlib import Path
import floorcycle
from floorcycle.app.workflow import compiling

def loaded():
    root, counts = Path(floorcycle.__file__).parent, {}
    for path in root.rglob("*.py"):
        for name in re.findall(r"@kernel\\ndef (\\w+)", path.read_text(encoding="utf-8")):
            module = ".".join(path.relative_to(root).with_suffix("").parts)
            counts[f"{module}.{name}"] = len(getattr(import_module(f"floorcycle.{module}"), name).signatures)
    return counts

compiling.load_simulators(Path(sys.argv[1]))
print(*sorted(name for name, count in loaded().items() if count))
compiling.compile_kernels()
print({name: count for name, count in loaded().items() if count != 1})
"""


def test_a_run_loads_only_its_simulators_ahead_and_compile_does_each_kernel_once():
    command = [sys.executable, "-c", LIST_KERNELS, DATA / "wuhan"]
    ahead, not_once = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
    assert ahead.split() == ["solve.simulation.montecarlo._play", "tower.buffering.moves.improve"]
    assert not_once == "{}"
