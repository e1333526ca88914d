import mimetypes
from pathlib import Path

from floorcycle.app.web import app
from tests.web.support import Web


def test_scripts_keep_their_type_where_the_system_calls_them_plain_text(web):
    mimetypes.add_type("text/plain", ".js")  # as some Windows registries do
    script = next(Path(app.__file__).with_name("static").glob("*.js"))
    answer = Web(web.folder).client("A").get(f"/static/{script.name}")
    assert answer.headers["content-type"].startswith("text/javascript")
