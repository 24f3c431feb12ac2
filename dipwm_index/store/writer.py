"""Change an index: on a side file, under a lock, and published by one rename."""

import hashlib
import os
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import product
from pathlib import Path

from filelock import FileLock, Timeout
from sqlalchemy import Connection, bindparam, func, select
from sqlalchemy.exc import DBAPIError

from dipwm_index.errors import DataError, muted_notices, notice
from dipwm_index.formats.atomic import IN_USE, renamed
from dipwm_index.store.migrate import connect, upgrade
from dipwm_index.store.reader import IndexReader, format_version
from dipwm_index.store.rows import TABLES, MotifRow, Row, SetRow, TotalRow, checksum
from dipwm_index.store.schema import metadata

_SIDE_MARK = ".building-"
_COUNTED = [name for kind, name in TABLES.items() if kind is not TotalRow]
# To compose a statement takes longer than to run it.
_COUNTS = {name: select(func.count()).select_from(metadata.tables[name]) for name in _COUNTED}
_TOTALS = select(*(count.scalar_subquery() for count in _COUNTS.values()))
_SETS_OF_MOTIF = _COUNTS[TABLES[SetRow]].filter_by(motif=bindparam("motif"))
_INSERTS = {
    name: table.insert().prefix_with("OR REPLACE") for name, table in metadata.tables.items()
}


class IndexWriter:
    def __init__(self, connection: Connection, side: Path) -> None:
        self._connection = connection
        #: The file being written. Between two calls of `store` it is a whole index.
        self.side = side

    def store(self, rows: Iterable[Row], *, drop: Iterable[str] = ()) -> None:
        """In one transaction: forget all about the motifs `drop`, then add or replace `rows`."""
        by_table, motifs = defaultdict(list), []
        for row in rows:
            if isinstance(row, MotifRow):
                motifs.append(row)
            else:
                by_table[TABLES[type(row)]].append(row)
        with self._connection.begin():
            for motif, name in product(drop, _COUNTED):
                table = metadata.tables[name]
                self._connection.execute(table.delete().where(table.c[0] == motif))
            for name, group in by_table.items():
                self._insert(name, group)
            for row in motifs:
                sets = self._connection.execute(_SETS_OF_MOTIF, {"motif": row.name}).scalar_one()
                self._insert(TABLES[MotifRow], [row._replace(sets=sets)])
            totals = self._connection.execute(_TOTALS).one()
            self._insert(TABLES[TotalRow], map(TotalRow, _COUNTED, totals))

    def shrink(self) -> None:
        """Give the room of dropped rows back to the disk."""
        self._connection.exec_driver_sql("VACUUM")

    def _insert(self, table: str, rows: Iterable[Row]) -> None:
        values = [row._asdict() | {"checksum": checksum(row)} for row in rows]
        self._connection.execute(_INSERTS[table], values)


def _holds_data(path: Path) -> bool:
    """An empty file, such as `mktemp` makes, counts as no file."""
    return path.exists() and not (path.is_file() and path.stat().st_size == 0)


@contextmanager
def writing(path: Path, job: object) -> Iterator[IndexWriter]:
    """A writer for a copy of the index at `path`, which replaces that on success.

    After a crash, or if the index cannot be replaced, the copy stays. The next writer with the
    same `job` goes on with it.
    """
    try:
        path = Path(os.path.realpath(path))
        if _holds_data(path):
            format_version(path)  # refuse a foreign file before anything is put beside it
        path.parent.mkdir(parents=True, exist_ok=True)
        with _locked(path):
            with _side_file(path, job) as side:
                with connect(side) as connection:
                    # A crash of the machine may then spoil the side file, so resuming checks it.
                    connection.exec_driver_sql("PRAGMA synchronous = OFF")
                    upgrade(connection)
                    writer = IndexWriter(connection, side)
                    writer.store([])
                    yield writer
                with side.open("rb+") as file:
                    os.fsync(file.fileno())
            _publish(side, path)
    except (OSError, DBAPIError) as error:
        reason = error.orig if isinstance(error, DBAPIError) else error.strerror or error
        raise DataError(
            f"cannot write the index {path}: {reason}; it is unchanged. "
            "Check the free space, file-size limit and permissions, then try again"
        ) from error


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    lock = FileLock(f"{path}.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        notice(f"another command is writing {path}; waiting for it to end")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _side_file(path: Path, job: object) -> Iterator[Path]:
    # The name also tells which index was copied, so a copy of an outdated one is never resumed.
    origin = path.stat().st_mtime_ns if _holds_data(path) else 0
    digest = hashlib.sha256(repr(job).encode()).hexdigest()[:12]
    side = Path(f"{path}{_SIDE_MARK}{digest}-{origin:x}")
    resumed = side.exists() and _recovers(side)
    _remove_side_files(path, keep=side if resumed else None)
    try:
        if resumed:
            notice("resuming an interrupted run")
        elif _holds_data(path):
            with muted_notices(), closing(IndexReader(path)) as reader:
                reader.check_rows()
            shutil.copyfile(path, side)
        yield side
    except Exception:
        # Unlike a kill or Ctrl-C, an error will come again, and may well be a full disk.
        _remove_side_files(path)
        raise


def _remove_side_files(path: Path, keep: Path | None = None) -> None:
    for other in path.parent.iterdir():
        if other.name.startswith(path.name + _SIDE_MARK) and other != keep:
            other.unlink()


def _recovers(side: Path) -> bool:
    try:
        with connect(side) as connection:  # rolls back a transaction that was cut short
            connection.exec_driver_sql("PRAGMA schema_version")
        with muted_notices(), closing(IndexReader(side)) as reader:
            reader.check_rows()
    except (DataError, DBAPIError, UnicodeError):
        return False
    return True


def _publish(side: Path, path: Path) -> None:
    if path.exists():
        shutil.copymode(path, side)
    if not renamed(side, path):
        raise DataError(
            f"cannot replace the index {path}: {IN_USE}. It is unchanged, and the work is kept; "
            "close it (in Python, with `Index.close()`), and ask for the same again"
        )
