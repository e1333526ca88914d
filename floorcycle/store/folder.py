"""One project's output folder."""

import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from floorcycle.errors import Fault, StoreError
from floorcycle.model.forecast import Forecast
from floorcycle.model.revision import Revision
from floorcycle.store import codec, durable, rows
from floorcycle.store.parquet import to_parquet

FORECAST = "forecast.json"


@dataclass(frozen=True)
class Store:
    """Reading needs no lock. Writing needs `turn`."""

    out: Path

    @property
    def latest(self) -> Path:
        return self.out / "latest"

    def folder(self, number: int) -> Path:
        return self.out / "revisions" / f"{number:06d}"

    def numbers(self) -> list[int]:
        return sorted(int(path.name) for path in (self.out / "revisions").glob("[0-9]" * 6))

    def newest(self) -> Revision | None:
        numbers = self.numbers()
        return self.read(numbers[-1]) if numbers else None

    def read(self, number: int) -> Revision:
        return codec.from_folder(self.folder(number))

    def forecast(self) -> Forecast | None:
        """The last forecast, which may be of an older revision. A damaged one is as good as none."""
        try:
            return codec.from_json(Forecast, (self.latest / FORECAST).read_bytes())
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            return None

    @contextmanager
    def turn(self, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Wait for other runs on this folder. The lock is the operating system's, so it dies with its process."""
        self.out.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.out / ".lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            on_wait()
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def publish(self, revision: Revision, inputs: Mapping[str, bytes]) -> None:
        """The revision exists from the moment its folder is renamed into place. Repeating the call is harmless."""
        folder = self.folder(revision.number)
        if not folder.exists():
            files = codec.to_files(revision, inputs)
            folder.parent.mkdir(parents=True, exist_ok=True)
            with self._staging() as staging:
                durable.write_folder(folder, files, staging)
        elif self.read(revision.number) != revision:
            raise StoreError(f"{folder} already exists with another plan. Is this folder shared without file locks?")
        self.mend()

    def mend(self) -> None:
        """Bring `latest/` up to the newest revision, and clear what a killed run left unfinished."""
        if numbers := self.numbers():
            newest = self.folder(numbers[-1])
            self.put_latest({name: (newest / name).read_bytes() for name in codec.TABLE_FILES})

    def put_rejected(self, revision: Revision, faults: Iterable[Fault]) -> None:
        self.put_latest({"rejected.parquet": to_parquet("rejected", revision, rows.rejected(faults))})

    def put_forecast(self, revision: Revision, forecast: Forecast) -> None:
        tables = rows.of_a_forecast(revision, forecast).items()
        files = {f"{name}.parquet": to_parquet(name, revision, table) for name, table in tables}
        self.put_latest(files | {FORECAST: codec.to_json(forecast)})

    def put_latest(self, files: Mapping[str, bytes]) -> None:
        """Replace each file that differs, one at a time and each whole."""
        self.latest.mkdir(parents=True, exist_ok=True)
        with self._staging() as staging:
            for name, content in files.items():
                path = self.latest / name
                if not path.exists() or path.read_bytes() != content:
                    durable.write_file(path, content, staging)

    @contextmanager
    def _staging(self) -> Iterator[Path]:
        staging = self.out / ".staging"
        staging.mkdir(exist_ok=True)
        try:
            yield staging
        finally:
            shutil.rmtree(staging, ignore_errors=True)
