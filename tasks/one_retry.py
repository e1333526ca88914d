"""Prefect's settings for a request that must not hold up a plan."""

from prefect.context import SettingsContext, get_settings_context


def one_retry() -> SettingsContext:
    """Return a context in which a client gives up after one more try, where Prefect would go on for a minute."""
    # Prefect's `temporary_settings` validates every setting again, which was two fifths of a small run's work.
    current = get_settings_context()
    client = current.settings.client.model_copy(update={"max_retries": 1})
    return SettingsContext(profile=current.profile, settings=current.settings.model_copy(update={"client": client}))
