"""Installs the checkout into .venv: `python3 .ci/install.py [EXTRA ...]`. It uses uv, or pip where uv fails."""

import ast
import os
import re
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

VENV = Path(".venv")
PYTHON = VENV / "bin/python"
PINNED = ("--constraint", "constraints.txt")
QUIET = ("--quiet", "--disable-pip-version-check")
SOURCE = ("floorcycle", "config", "flows", "schemas", "tasks")
# Nearly half of the libraries' source. Python compiles any of it that is ever imported.
UNUSED = (
    r"site-packages/(.*/tests/|pip/|plotly/|apprise/|narwhals/|dateparser/data/|numba/cuda/"
    r"|numpy/(distutils|f2py)/|sqlalchemy/testing/|rich_rst/|ortools/math_opt/)"
)


def succeeds(*command: object, env: dict[str, str] | None = None) -> bool:
    return subprocess.run(list(map(str, command)), env=env, check=False).returncode == 0


def own_pip() -> list[str]:
    """Return the command for the environment's pip, which is installed first if need be."""
    if not (VENV / "bin/pip3").exists():
        subprocess.run([PYTHON, "-m", "ensurepip", "--default-pip"], check=True, stdout=subprocess.DEVNULL)
    return [str(PYTHON), "-m", "pip"]


def find_uv(pip: list[str]) -> str | None:
    """Return the uv on PATH, or else one fetched into the environment's folder."""
    folder = VENV / "uv"
    search = os.pathsep.join([*os.get_exec_path(), str(folder / "bin")])
    if not shutil.which("uv", path=search):
        # One more --quiet, since pip warns of things that do not apply to a folder of its own.
        succeeds(*pip, "install", *QUIET, "--quiet", *PINNED, "--no-compile", "--target", folder, "uv")
    return shutil.which("uv", path=search)


def pip_settings(pip: list[str]) -> dict[str, str]:
    """Return what `pip install` is configured with, by files and by the environment."""
    listing = subprocess.run([*pip, "config", "list"], capture_output=True, text=True, check=False).stdout
    found = re.findall(r"(?m)^(global|install|:env:)\.([\w-]+)=(.*)$", listing)
    found.sort(key=lambda setting: ("global", "install", ":env:").index(setting[0]))
    return {name.removeprefix("default-"): ast.literal_eval(value) for _, name, value in found}


def places(setting: str) -> list[str]:
    """Split a list of addresses and folders. pip passes over a missing folder, but uv would stop."""
    paths = {place: urlsplit(place) for place in setting.split()}
    return [p for p, url in paths.items() if url.scheme not in ("", "file") or Path(url2pathname(url.path)).exists()]


def uv_environment(pip: dict[str, str]) -> dict[str, str]:
    """Translate pip's settings, which uv does not read. The user's own UV_ variables win."""
    for_uv = {
        "UV_DEFAULT_INDEX": pip.get("index-url"),
        "UV_EXTRA_INDEX_URL": " ".join(places(pip.get("extra-index-url", ""))),
        "UV_INDEX_STRATEGY": pip.get("extra-index-url") and "unsafe-best-match",  # as pip searches several
        "UV_FIND_LINKS": ",".join(places(pip.get("find-links", ""))),
        "UV_INSECURE_HOST": " ".join(pip.get("trusted-host", "").split()),
        "UV_HTTP_TIMEOUT": pip.get("timeout", "").partition(".")[0],
    }
    for_all = {
        "SSL_CERT_FILE": pip.get("cert"),
        "SSL_CLIENT_CERT": pip.get("client-cert"),
        "HTTP_PROXY": pip.get("proxy"),
        "HTTPS_PROXY": pip.get("proxy"),
    }
    return {name: value for layer in (for_uv, os.environ, for_all) for name, value in layer.items() if value}


def install_with_uv(target: str) -> bool:
    pip = [sys.executable, "-m", "pip"] if find_spec("pip") else own_pip()
    if not (uv := find_uv(pip)):
        return False
    settings = pip_settings(pip)
    options = [f"--constraint={file}" for file in settings.get("constraint", "").split()]
    if settings.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        options.append("--no-index")
    wanted = ("--editable", target, "pip")
    return succeeds(
        uv, "pip", "install", "--quiet", "--python", PYTHON, *PINNED, *options, *wanted, env=uv_environment(settings)
    )


def write_bytecode() -> None:
    """Without it, every start is slow where Python may not write its own."""
    # It may fail on a library's file that is meant for another Python, which does no harm.
    succeeds(PYTHON, "-W", "ignore", "-m", "compileall", "-qq", "-j", 0, "-x", UNUSED, *SOURCE, VENV / "lib")
    # A library of Prefect's server rewrites its code as it is imported, and keeps that as bytecode of its own.
    succeeds(PYTHON, "-c", "import sys; sys.dont_write_bytecode = False; import docket")


def main(extras: list[str]) -> None:
    target = f".[{','.join(extras)}]" if extras else "."
    if not PYTHON.exists():
        venv.create(VENV, symlinks=True)
    if not install_with_uv(target):
        print("uv could not install floorcycle. Trying pip, which is slower.", file=sys.stderr)
        if not succeeds(*own_pip(), "install", *QUIET, *PINNED, "--no-compile", "--editable", target):
            sys.exit(1)
    write_bytecode()


if __name__ == "__main__":
    main(sys.argv[1:])
