"""One project's output folder."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow.parquet
from filelock import FileLock, Timeout

from floorcycle.errors import Fault, StoreError
from floorcycle.files.store import checksums, codec, durable, rows
from floorcycle.files.store.latest import INDEX, Index, Latest
from floorcycle.files.store.origin import Origin
from floorcycle.files.store.parquet import to_parquet
from floorcycle.files.store.revision_folder import HASHES, UNREADABLE, RevisionFolder
from floorcycle.tower.records.advice import Advice
from floorcycle.tower.records.applied_files import AppliedFiles
from floorcycle.tower.records.forecast import Forecast
from floorcycle.tower.records.revision import Revision

FORECAST, SETTLED = "forecast.json", "settled.json"
ADVICE, ADVICE_TABLE = "advice.json", "advice.parquet"


@dataclass(frozen=True)
class Store:
    """Reading needs no lock. Writing needs `turn`.

    The methods that write to `latest/` return the names of the files that they had to leave as they were,
    because another program holds them open.
    """

    out: Path

    @property
    def latest(self) -> Path:
        """The folder that holds the newest results."""
        return self.out / "latest"

    @property
    def latest_files(self) -> Latest:
        """The files in `latest`, for reading and replacing."""
        return Latest(self.latest, self.out / ".staging")

    def folder(self, number: int) -> Path:
        """The folder of a revision."""
        return self.out / "revisions" / f"{number:06d}"

    def files(self, number: int) -> RevisionFolder:
        """The files of a revision."""
        return RevisionFolder(self.folder(number))

    def numbers(self) -> list[int]:
        """The numbers of the stored revisions, in order."""
        return sorted(int(path.name) for path in (self.out / "revisions").glob("[0-9]" * 6))

    def next_number(self) -> int:
        """Return a number that no revision has had, not even one that was deleted."""
        return max([self.index().highest_revision, *self.numbers()]) + 1

    def warnings(self) -> list[str]:
        """Say so if the newest revision that was published is gone."""
        highest = self.next_number() - 1
        if highest < 0 or self.folder(highest).exists():
            return []
        return [
            f"Revision {highest} was published, but is gone from {self.out}. Planning goes on from what is left there, "
            "and applies again the reports that are still in the inbox."
        ]

    def newest(self) -> Revision | None:
        """The newest revision, if there is one."""
        numbers = self.numbers()
        return self.read(numbers[-1]) if numbers else None

    def read(self, number: int) -> Revision:
        """Return a revision. Raises StoreError if it is damaged."""
        self.files(number).read()
        return codec.from_folder(self.folder(number))

    def tables(self, number: int) -> dict[str, bytes]:
        """Return a revision's Parquet files by name. Raises StoreError if it is damaged."""
        return {name: content for name, content in self.files(number).read().items() if name.endswith(".parquet")}

    def forecast(self) -> Forecast | None:
        """Return the last forecast, which may be of an older revision, unless it is damaged or its revision is gone."""
        index = self.index()
        files = self.latest_files.matching(index.forecast)
        with suppress(FileNotFoundError, ValueError, LookupError, TypeError):
            forecast = codec.from_json(Forecast, files[FORECAST])
            if len(files) == len(index.forecast) and self.files(forecast.revision).identity() == index.forecast_of:
                return forecast
        return None

    def advice(self) -> Advice | None:
        """Return the last advice, which may be on an older revision, unless it is damaged or its revision is gone."""
        hashes = self.index().others
        files = self.latest_files.matching({name: hashes.get(name, "") for name in (ADVICE, ADVICE_TABLE)})
        with suppress(*UNREADABLE):
            advice, made_for = codec.from_json(Advice, files[ADVICE]), json.loads(files[ADVICE])["revision"]
            if ADVICE_TABLE in files and self.files(advice.revision).identity() == made_for:
                return advice
        return None

    def settled(self) -> AppliedFiles:
        """Return the report files that the newest revision has wholly taken in, as far as that is known."""
        files = self.latest_files.matching({SETTLED: self.index().others.get(SETTLED, "")})
        with suppress(*UNREADABLE):
            if json.loads(files[SETTLED])["revision"] == self.files(self.numbers()[-1]).identity():
                return codec.from_json(AppliedFiles, files[SETTLED])
        return AppliedFiles()

    def index(self) -> Index:
        """Return the index of `latest/`. A store from before there was one gets it from the files themselves."""
        if index := self.latest_files.index():
            return index
        index = Index()
        with suppress(*UNREADABLE):
            index.highest_revision = pyarrow.parquet.read_table(self.latest / "runs.parquet")["revision"][0].as_py()
        with suppress(*UNREADABLE):
            revision = self.files(codec.from_json(Forecast, (self.latest / FORECAST).read_bytes()).revision)
            if not revision.has_hashes:
                hashes = {name: checksums.sha256((self.latest / name).read_bytes()) for name in self._forecast_files()}
                index = replace(index, forecast_of=revision.identity(), forecast=hashes)
        return index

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
        number, folder = revision.number, self.folder(revision.number)
        if not folder.exists():
            existing = set(self.numbers())
            before = self.files(max(existing)).origin() if existing else Origin()
            origin = before.following(revision, inputs, existing)
            files = codec.to_files(revision, origin.to_store(number, inputs)) | origin.to_file()
            folder.parent.mkdir(parents=True, exist_ok=True)
            with durable.staging_folder(self.out / ".staging") as staging:
                durable.write_folder(folder, files | {HASHES: checksums.to_listing(files)}, staging)
        elif self.read(number) != revision:
            raise StoreError(f"{folder} already exists with another plan. Is this folder shared without file locks?")
        self.mend()

    def mend(self) -> list[str]:
        """Bring `latest/` up to the newest revision. Drop a forecast or advice that no longer holds."""
        numbers = self.numbers()
        if not numbers and not self.latest.exists():
            return []
        tables = self.tables(numbers[-1]) if numbers else {}
        index = replace(self.index(), highest_revision=self.next_number() - 1)
        stale = {name for name in codec.TABLE_FILES if name not in tables and numbers}
        if not self.forecast():
            stale |= {*index.forecast, *self._forecast_files()}
            index = replace(index, forecast_of="", forecast={})
        if not self.advice():
            stale |= {ADVICE, ADVICE_TABLE}
            index = replace(index, others={name: hash for name, hash in index.others.items() if name not in stale})
        # The index goes first: the tables that are replaced may be the last trace of a deleted revision's number.
        return self.latest_files.put({INDEX: index.to_json()} | tables) + self.latest_files.remove(sorted(stale))

    def put_rejected(self, revision: Revision, faults: Iterable[Fault]) -> list[str]:
        """Write the table of rejected rows into `latest`. Returns the files that another program holds open."""
        return self._put("rejected.parquet", to_parquet("rejected", revision, rows.rejected(faults)))

    def put_settled(self, revision: Revision, settled: AppliedFiles) -> None:
        """It only saves time, so it may stay out of date."""
        if settled.files:
            self._put(SETTLED, codec.to_json(settled, revision=self.files(revision.number).identity()))

    def put_report(self, page: bytes) -> list[str]:
        """Write the report page into `latest`. Returns the files that another program holds open."""
        return self._put("report.html", page)

    def put_forecast(self, revision: Revision, forecast: Forecast) -> list[str]:
        """Write a forecast's tables into `latest`. Returns the files that another program holds open."""
        tables = rows.of_a_forecast(revision, forecast).items()
        files = {f"{name}.parquet": to_parquet(name, revision, table) for name, table in tables}
        files[FORECAST] = codec.to_json(forecast)
        hashes = {name: checksums.sha256(content) for name, content in files.items()}
        index = replace(self.index(), forecast_of=self.files(revision.number).identity(), forecast=hashes)
        return self.latest_files.put(files | {INDEX: index.to_json()})

    def put_advice(self, revision: Revision, advice: Advice) -> list[str]:
        """Write the advice into `latest`. Returns the files that another program holds open."""
        held = self._put(ADVICE_TABLE, to_parquet("advice", revision, rows.advice(advice)))
        return held + self._put(ADVICE, codec.to_json(advice, revision=self.files(revision.number).identity()))

    def _put(self, name: str, content: bytes) -> list[str]:
        index = self.index()
        index.others[name] = checksums.sha256(content)
        return self.latest_files.put({name: content, INDEX: index.to_json()})

    def _forecast_files(self) -> list[str]:
        return [path.name for pattern in ("risk*.parquet", FORECAST) for path in self.latest.glob(pattern)]
