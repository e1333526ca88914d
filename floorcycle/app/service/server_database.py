"""The database of floorcycle's own Prefect server: by default the SQLite file in PREFECT_HOME."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import prefect
from filelock import FileLock
from prefect.server.database import provide_database_interface
from prefect.server.database.configurations import AioSqliteConfiguration
from prefect.server.database.dependencies import set_database_config, temporary_database_config
from prefect.settings import get_current_settings
from sqlalchemy import make_url


class QueueingSqlite(AioSqliteConfiguration):
    """Transactions wait their turn.

    One that reads before it writes otherwise fails at once if another wrote meanwhile, and Prefect tries
    again only after 2, 4, 8 s: in a burst, an event then takes half a minute to start its run.
    """

    def begin_transaction(self, session: Any, with_for_update: bool = False) -> Any:
        return super().begin_transaction(session, with_for_update=True)


async def prepare_database() -> None:
    """One server migrates at a time."""
    address = provide_database_interface().database_config.connection_url
    url = make_url(address)
    is_a_file = url.get_backend_name() == "sqlite" and not url.query and url.database not in (None, "", ":memory:")
    if is_a_file:
        set_database_config(QueueingSqlite(connection_url=address))
    with FileLock(get_current_settings().home / "floorcycle-server.lock"):
        if is_a_file:
            await _prepare_file(Path(str(url.database)))
        else:
            await provide_database_interface().create_db()


async def _prepare_file(path: Path) -> None:
    """Alembic loads every migration to find that none is due, so a note says what this Prefect last migrated to."""
    note = get_current_settings().home / "floorcycle-migrated"
    if not path.exists():
        await _create(path)
    elif note.exists() and note.read_bytes() == _versions(path) != b"":
        return
    else:
        await provide_database_interface().create_db()
    note.write_bytes(_versions(path))


def _versions(path: Path) -> bytes:
    """Those of Prefect and of the database's schema, or nothing if the file does not tell."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(path)) as database:
        return (
            f"{prefect.__version__} {database.execute('SELECT version_num FROM alembic_version').fetchall()}".encode()
        )
    return b""


async def _create(path: Path) -> None:
    """The file appears whole, because one that Ctrl-C left half made might never start again."""
    draft = Path(f"{path}.draft")
    for leftover in (draft, f"{draft}-wal", f"{draft}-shm", f"{path}-wal", f"{path}-shm"):
        Path(leftover).unlink(missing_ok=True)
    with temporary_database_config(AioSqliteConfiguration(connection_url=f"sqlite+aiosqlite:///{draft}")):
        database = provide_database_interface()
        await database.create_db()
        engine = await database.engine()
        async with engine.connect() as connection:
            await connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
        await engine.dispose()
    draft.replace(path)
