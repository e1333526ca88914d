import shutil

import pytest

from tests.web.browsing import PHONE, Phone, Server
from tests.web.support import LocalRunner, Web, tower


@pytest.fixture(scope="session")
def planned_towers(tmp_path_factory):
    root = tmp_path_factory.mktemp("towers")
    for name in ("north", "south"):
        LocalRunner(tower(root / name)).run()
    return root


@pytest.fixture
def web(planned_towers, tmp_path, clock):
    shutil.copytree(planned_towers, tmp_path, dirs_exist_ok=True)
    served = Web(tmp_path / "north", tmp_path / "south")
    yield served
    assert not served.log


@pytest.fixture
def server(web):
    running = Server(web.app)
    yield running
    running.close()


@pytest.fixture
def phone(browser, server, web, request):
    opened = Phone(browser, server.address, web.folder, getattr(request, "param", PHONE))
    yield opened
    opened.close()
