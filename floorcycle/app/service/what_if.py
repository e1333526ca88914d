"""Prices a what-if in a process of its own, so that the solvers neither slow the web pages nor stay in memory."""

from collections.abc import Callable

from floorcycle.app.service.child import Child, Parent
from floorcycle.app.web.pricing import Prices, Supposition, price
from floorcycle.files.store import codec


def price_apart(supposition: Supposition, progress: Callable[[str], None]) -> Prices:
    """It is no flow run, since it writes nothing. Raises FloorcycleError."""
    child = Child(price_for_parent)
    try:
        child.send(supposition=codec.to_json(supposition).decode())
        while "progress" in (answer := child.receive()):
            progress(answer["progress"])
        return codec.from_json(Prices, answer["prices"].encode())
    finally:
        child.end()


def price_for_parent(parent: Parent) -> None:
    """In a child process, price the parent's what-if and send the prices back."""
    supposition = codec.from_json(Supposition, parent.receive()["supposition"].encode())
    parent.send(prices=codec.to_json(price(supposition, lambda text: parent.send(progress=text))).decode())
