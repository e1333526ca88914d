"""The cluster of `run --dask local`. In a process group of its own, Ctrl-C cannot scatter Dask's tracebacks."""

import sys

from floorcycle.app.service.child import Parent
from floorcycle.errors import FloorcycleError
from floorcycle.tasks.cluster import dask_cluster


def main(projects: int) -> None:
    parent = Parent()
    try:
        with dask_cluster("local", lambda _: None, projects) as cluster:
            parent.send(address=cluster.address)
            parent.receive()
    except FloorcycleError as error:
        parent.send(cause=str(error))


if __name__ == "__main__":
    main(int(sys.argv[1]))
