import socket

from floorcycle.app.service import signal


def test_without_an_api_nothing_is_sent(monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    assert signal.signal_report("tower") is False


def test_an_address_that_is_none_does_not_raise(monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", "no address")
    assert signal.signal_report("tower") is False


def test_a_server_that_never_answers_is_given_up(monkeypatch):
    monkeypatch.setattr(signal, "SIGNAL_SECONDS", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("PREFECT_API_URL", f"http://127.0.0.1:{mute.getsockname()[1]}/api")
        assert signal.signal_report("tower") is False
