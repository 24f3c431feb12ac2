import io
import shutil
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from support.platforms import make_way

from dipwm_index import Index, build_index, migrations
from dipwm_index.demo import DEMO_MOTIFS, DEMO_SEQUENCE
from dipwm_index.store import migrate, reader
from dipwm_index.store.rows import FORMAT_VERSION, TABLES
from dipwm_index.store.schema import metadata

#: An index of each format that was ever released. None of these files may change.
KEPT = Path(__file__).with_name("formats")
NEXT_REVISION = f"""
from alembic import op
revision, down_revision = "{FORMAT_VERSION + 1:04}", "{FORMAT_VERSION:04}"
def upgrade():
    op.execute("ALTER TABLE motifs ADD COLUMN colour TEXT")
"""


def version_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def hits(index, **options):
    index.scanner(**options).write(DEMO_SEQUENCE, output := io.BytesIO())
    return output.getvalue()


def test_the_revisions_make_the_schema():
    with migrate.connect(Path("new.sqlite")) as connection:
        migrate.upgrade(connection)
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, metadata) == []
    assert version_of("new.sqlite") == FORMAT_VERSION
    for kind, table in TABLES.items():
        assert metadata.tables[table].columns.keys() == [*kind._fields, "checksum"]


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_kept_index_of_every_format_opens_whole(version):
    path = shutil.copy(KEPT / f"made_up_{version}.sqlite", "kept.sqlite")
    assert version_of(path) == version
    with Index.open(path) as index:
        index.verify()
        assert len(index.counts()) == 12
        assert index.counts("GATA2_DEMO")[0].words == 3_693_008_185
        fresh = Index.from_matrix(DEMO_MOTIFS)
        assert hits(index, ratio=0.9, engine="aho") == hits(fresh, ratio=0.9)
        assert hits(index, pvalue=1e-5, engine="words") == hits(fresh, pvalue=1e-5)


def test_an_index_from_a_newer_release_is_refused(demo, cli):
    with closing(sqlite3.connect(demo.path)) as connection:
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    before = demo.path.read_bytes()
    for command in (["counts"], ["build", "--demo"]):
        cli(*command).failed(1, "newer release", "upgrade dipwm-index")
    assert demo.path.read_bytes() == before


def test_an_older_index_opens_through_the_revisions(demo, monkeypatch, caplog):
    """Plays a later release, by giving the package one more revision."""
    scripts = shutil.copytree(Path(migrations.__file__).parent, Path("scripts").absolute())
    (scripts / "versions/next.py").write_text(NEXT_REVISION)
    monkeypatch.setattr(migrate, "SCRIPT_LOCATION", str(scripts))
    monkeypatch.setattr(reader, "FORMAT_VERSION", FORMAT_VERSION + 1)
    Path("temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(Path("temporary").absolute()))
    before, right = demo.path.read_bytes(), hits(demo)
    with Index.open() as index:
        assert hits(index) == right
        (copy,) = Path("temporary").rglob("*.sqlite")
        with closing(sqlite3.connect(copy)) as connection:
            colours = connection.execute("SELECT count(*), max(colour) FROM motifs").fetchall()
        assert colours == [(6, None)]
    assert "older format" in caplog.text
    assert demo.path.read_bytes() == before
    make_way(demo)
    assert build_index(demo=True, ratio=0.9).added_sets == 0
    assert version_of(demo.path) == FORMAT_VERSION + 1


@pytest.fixture
def format_1():
    return Path(shutil.copy(KEPT / "made_up_1.sqlite", "index.sqlite"))


def test_format_1_keeps_its_aliases_and_gets_its_collection(format_1):
    with closing(sqlite3.connect(format_1)) as connection, connection:
        *row, weights, _ = connection.execute("SELECT * FROM motifs").fetchone()
        row = ("X_HUMAN.H11DI.0.A", "GENE", "human", "file.dpwm/ACGT/Other", *row[4:])
        checksum = zlib.crc32(weights, zlib.crc32(ascii(row).encode()))
        connection.execute(
            "INSERT INTO motifs VALUES (?,?,?,?,?,?,?,?,?)", (*row, weights, checksum)
        )
        total = 7, zlib.crc32(ascii(("motifs", 7)).encode())
        connection.execute("UPDATE totals SET total = ?, checksum = ? WHERE name = 'motifs'", total)
    with Index.open() as index:
        motif = index.motif("other", collection="hocomoco11")
    assert (motif.name, motif.source, motif.aliases) == (row[0], "file.dpwm", ("ACGT", "Other"))


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE motifs SET gene = 'X'",
        "UPDATE motifs SET source = 7",
        "DELETE FROM motifs WHERE rowid = 1",
        "DELETE FROM word_sets WHERE rowid = 1",
        "UPDATE word_sets SET motif = 'X' WHERE rowid = 1",
        "DROP TABLE alembic_version",
    ],
)
def test_the_migration_never_makes_damage_look_sound(format_1, cli, damage):
    with closing(sqlite3.connect(format_1)) as connection, connection:
        connection.execute(damage)
    before = format_1.read_bytes()
    for command in (["counts"], ["build", "--demo"]):
        cli(*command).failed(1, "index.sqlite", "build it again")
    assert format_1.read_bytes() == before


def test_a_closed_index_still_tells_of_its_motifs(format_1):
    with Index.open() as index:
        right = index.info(), index.counts()
    with Index.open() as closed:
        pass
    assert (closed.info(), closed.counts()) == right
