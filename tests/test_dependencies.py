import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported():
    for folder in ("floorcycle", "config", "flows", "schemas", "tasks"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Import):
                    yield from (alias.name for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    yield node.module


def test_every_imported_package_is_declared():
    declared = {plain(each) for each in PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"]}
    modules = {name.partition(".")[0] for name in imported()} - sys.stdlib_module_names - {"floorcycle"}
    providers = packages_distributions()
    assert "prefect" in modules
    assert [name for name in modules if not declared & set(map(plain, providers.get(name, [name])))] == []


def test_the_lowest_versions_that_ci_tests_are_the_lowest_allowed():
    lowest = dict(re.findall(r"(?m)^(\w+)==([\d.]+?)(?:\.0)?$", (ROOT / ".ci/lowest.txt").read_text()))
    floors = dict(re.findall(r"(\w+)>=([\d.]+)", " ".join(PROJECT["dependencies"])))
    assert "prefect" in lowest
    assert lowest.items() <= floors.items()
