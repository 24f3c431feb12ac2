"""Read an index through `sqlite3` alone, checking every row. SQLAlchemy is too slow to import."""

import os
import sqlite3
import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import cache, partial
from pathlib import Path
from types import TracebackType
from typing import Any, TypeVar, cast
from urllib.parse import quote

from dipwm_index.errors import DataError, UsageError, muted_notices, notice
from dipwm_index.formats.streams import SQLITE_MAGIC, FilePath
from dipwm_index.motif.distribution import Distribution, Part
from dipwm_index.motif.labels import id_of
from dipwm_index.motif.matrix import Motif
from dipwm_index.motif.names import MotifNames
from dipwm_index.store.rows import (
    APPLICATION_ID,
    FORMAT_VERSION,
    NAME_COLUMNS,
    TABLES,
    BlockRow,
    CoreRow,
    DistributionRow,
    MotifRow,
    Row,
    SetRow,
    TotalRow,
    checksum,
)
from dipwm_index.words.cores import Core
from dipwm_index.words.packing import Packed

_Row = TypeVar("_Row", bound=Row)


def index_path(given: FilePath | None) -> Path:
    """The path given; else `DIPWM_INDEX_DB`; else the platform's folder for user data."""
    if path := given or os.environ.get("DIPWM_INDEX_DB"):
        return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on "~nobody")
    from platformdirs import user_data_path

    return user_data_path("dipwm-index") / "index.sqlite"


class IndexReader:
    """Opens the file as immutable, so it takes no lock and needs no write access.

    It reads only the names of all motifs, so that a command starts as quickly on a large index.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.RLock()
        self._closed = False
        self._checked = _DamageReport(path)
        #: With the number of their sets.
        self._motifs: dict[str, tuple[Motif, int]] = {}
        self._sets: dict[str, list[SetRow]] = {}
        with ExitStack() as resources:
            file = path
            if format_version(path) < FORMAT_VERSION:
                from dipwm_index.store.migrate import upgraded_copy

                notice(
                    f"{path} has an older format, which is slow to open; "
                    "to upgrade it for good, repeat the `build_index()` that made it"
                )
                file = resources.enter_context(upgraded_copy(path))
            with self._checked:
                self._connection = resources.enter_context(closing(_connect(file)))
                #: Sorted.
                self.names = self._all_names()
            self._resources = resources.pop_all()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._resources.close()

    def motif(self, name: str) -> Motif:
        """By its full name. It is the same object each time."""
        return self._motif_and_sets(name)[0]

    def sets_of(self, motif: Motif) -> list[SetRow]:
        if (name := id_of(motif)) not in self._sets and self._closed:
            self._read_again()
        if name not in self._sets:
            _, count = self._motif_and_sets(name)
            with self._checked:
                if len(rows := list(dict.fromkeys(self._rows(SetRow, name)))) != count:
                    raise DataError(f"{name} has lost rows of the table word_sets")
            self._sets[name] = rows
        return self._sets[name]

    def core(self, motif: Motif, threshold: int, length: int) -> Core | None:
        with self._checked:
            row = self._row(CoreRow, id_of(motif), threshold, min(length, motif.length))
            return row.core(motif) if row else None

    def word_blocks(self, motif: Motif, threshold: int, words: int) -> Iterator[Packed]:
        """The blocks of a whole list, which must come to this many words."""
        number = 0
        with self._checked:
            while words:
                row = self._row(BlockRow, id_of(motif), threshold, number)
                if row is None or row.words > words:
                    raise DataError(f"the words of {motif.name} do not come to their count")
                yield row.packed(motif)
                words, number = words - row.words, number + 1

    def distribution_parts(self, motif: Motif, background: str) -> Iterator[Part]:
        """All the parts, each checked as it is needed, or none."""
        number = 0
        with self._checked:
            for row in self._rows(DistributionRow, id_of(motif), background):
                if row.part != number:
                    raise DataError(f"the distribution of {motif.name} lacks a part")
                yield Part(row.floor, partial(_decoded, row, self._checked))
                if row.floor <= motif.scaled.lowest:
                    return
                number += 1
            if number:
                raise DataError(f"the distribution of {motif.name} lacks a part")

    def check_rows(self) -> None:
        """Check SQLite's own structure, every checksum, and that no row is lost."""
        with self._checked:
            if (finding := self._query("PRAGMA integrity_check(1)")[0][0]) != "ok":
                raise DataError(" ".join(finding.split()))
            for kind in TABLES.keys() - {TotalRow}:
                rows = sum(1 for names in self.names for _ in self._rows(kind, names.name))
                self._require_total(kind, rows)

    def _all_names(self) -> list[MotifNames]:
        lines = " || char(10) || ".join(NAME_COLUMNS)
        rows = dict(self._query(f"SELECT CAST({lines} AS BLOB), names_checksum FROM motifs"))
        if None in rows or list(map(zlib.crc32, rows)) != list(rows.values()):
            raise DataError("a row of the table motifs fails its checksum")
        self._require_total(MotifRow, len(rows))
        return list(map(MotifNames, map(bytes.decode, sorted(rows))))

    def _motif_and_sets(self, name: str) -> tuple[Motif, int]:
        with self._lock:
            if name not in self._motifs and self._closed:
                self._read_again()
            if name not in self._motifs:
                with self._checked:
                    if not (row := self._row(MotifRow, name)):
                        raise DataError(f"the table motifs has lost {name}")
                    self._motifs[name] = row.motif(), row.sets
            return self._motifs[name]

    def _read_again(self) -> None:
        """Released programs may ask a closed index for its motifs, and for their counts."""
        with muted_notices(), closing(IndexReader(self.path)) as reader:
            for motif in (reader.motif(names.name) for names in reader.names):
                sets = self._sets.setdefault(motif.name, reader.sets_of(motif))
                self._motifs.setdefault(motif.name, (motif, len(sets)))

    def _require_total(self, kind: type, rows: int) -> None:
        if self._row(TotalRow, TABLES[kind]) != (TABLES[kind], rows):
            raise DataError(f"the table {TABLES[kind]} has lost rows")

    def _row(self, kind: type[_Row], *key: str | int) -> _Row | None:
        return next(self._rows(kind, *key), None)

    def _rows(self, kind: type[_Row], *key: str | int) -> Iterator[_Row]:
        """The rows whose first columns equal `key`."""
        for expected, *values in self._query(_selection(TABLES[kind], kind._fields, len(key)), key):
            row = kind._make(values)
            # A damaged tree can lead to a sound row that was not asked for.
            if checksum(row) != expected or row[: len(key)] != key:
                raise DataError(f"a row of the table {TABLES[kind]} fails its checksum")
            yield cast(_Row, row)

    def _query(self, query: str, parameters: tuple[str | int, ...] = ()) -> list[Any]:
        with self._lock:
            if self._closed:
                raise UsageError(f"the index {self.path} is closed; open it again")
            return self._connection.execute(query, parameters).fetchall()


def damaged(path: Path, reason: object) -> DataError:
    return DataError(f"the index {path} is damaged: {reason}; delete it and build it again")


class _DamageReport:
    """A context that turns whatever goes wrong in reading into one error that names the file."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, _: TracebackType | None) -> None:
        if isinstance(error, UnicodeError):
            raise damaged(self._path, "its text is garbled") from error
        if isinstance(error, DataError | sqlite3.Error):
            raise damaged(self._path, ascii(str(error))[1:-1][:200]) from error


def _decoded(row: DistributionRow, checked: _DamageReport) -> Distribution:
    with checked:
        return row.distribution()


@cache
def _selection(table: str, columns: tuple[str, ...], key_columns: int) -> str:
    conditions = " AND ".join(f"{column} = ?" for column in columns[:key_columns])
    chosen = f"WHERE {conditions} ORDER BY {columns[key_columns]}"
    return f"SELECT checksum, {', '.join(columns)} FROM {table} {chosen}"


def _connect(path: Path) -> sqlite3.Connection:
    # With its slashes quoted too, or SQLite would refuse the server of a network share as a host.
    address = f"file:{quote(os.fsencode(path.resolve()), safe='')}?mode=ro&immutable=1"
    return sqlite3.connect(address, uri=True, check_same_thread=False)


def format_version(path: Path) -> int:
    """From the file's header, so that SQLite never opens what is not ours."""
    header = b""
    try:
        if path.is_file():
            with path.open("rb") as file:
                header = file.read(100)
        elif not path.exists():
            raise DataError(
                f"no index at {path}; make one with `build_index()` (or `build_index(PATH)`, or "
                "`build_index(demo=True)`), or name one with `path` or `db`"
            )
    except OSError as error:
        raise DataError(
            f"cannot read the index {path}: {error.strerror}; check `path` or `db`"
        ) from error
    if header[:16] != SQLITE_MAGIC or int.from_bytes(header[68:72]) != APPLICATION_ID:
        raise DataError(f"{path} is not a dipwm-index index; name another file with `path` or `db`")
    version = int.from_bytes(header[60:64])
    if version > FORMAT_VERSION:
        raise DataError(
            f"the index {path} has format {version}, from a newer release, and this one reads up "
            f"to {FORMAT_VERSION}; upgrade dipwm-index, or build another index with `path` or `db`"
        )
    if not version:
        raise damaged(path, "it has no format version")
    return version
