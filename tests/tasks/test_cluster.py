import pytest

from floorcycle.errors import FloorcycleError
from floorcycle.tasks import cluster


def test_without_the_extra_the_message_names_it(monkeypatch):
    monkeypatch.setattr(cluster, "find_spec", lambda _: None)
    with pytest.raises(FloorcycleError, match=r"floorcycle\[dask\]"), cluster.dask_cluster("local", print):
        pass
