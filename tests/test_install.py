import os
import runpy
import sys
from pathlib import Path

INSTALL = runpy.run_path(str(Path(__file__).parents[1] / ".ci/install.py"))


def test_uv_gets_the_settings_of_pip(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("PIP_", "UV_"))]:
        monkeypatch.delenv(name)
    (tmp_path / "pip.conf").write_text(
        "[global]\nindex-url = https://all.example/simple\ncert = /own.pem\ntimeout = 5\n"
        f"find-links =\n  {tmp_path}\n  {tmp_path}/missing\n"
        "[install]\nindex-url = https://install.example/simple\n"
    )
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", "https://more.example/simple")
    monkeypatch.setenv("UV_HTTP_TIMEOUT", "60")

    given = INSTALL["uv_environment"](INSTALL["pip_settings"]([sys.executable, "-m", "pip"]))

    assert given["UV_DEFAULT_INDEX"] == "https://install.example/simple"
    assert given["UV_EXTRA_INDEX_URL"] == "https://more.example/simple"
    assert given["UV_FIND_LINKS"] == str(tmp_path)
    assert given["SSL_CERT_FILE"] == "/own.pem"
    assert given["UV_HTTP_TIMEOUT"] == "60"
