"""Format 1: motifs, word sets, cores, word blocks and score distributions."""

from alembic import op

revision = "0001"
down_revision = None

# Spelt out, not taken from the schema module: that moves on, and this must not.
_MOTIF = "motif TEXT NOT NULL REFERENCES motifs (name)"
_TABLES = [
    """motifs (
        name TEXT NOT NULL,
        gene TEXT NOT NULL,
        species TEXT NOT NULL,
        source TEXT NOT NULL,
        length INTEGER NOT NULL,
        lowest INTEGER NOT NULL,
        highest INTEGER NOT NULL,
        weights BLOB NOT NULL,
        checksum INTEGER NOT NULL,
        PRIMARY KEY (name))""",
    f"""word_sets (
        {_MOTIF},
        kind TEXT NOT NULL,
        level TEXT NOT NULL,
        background TEXT NOT NULL,
        threshold INTEGER NOT NULL,
        words INTEGER NOT NULL,
        exact INTEGER NOT NULL,
        stored TEXT NOT NULL,
        rows_ltr FLOAT NOT NULL,
        rows_rtl FLOAT NOT NULL,
        checksum INTEGER NOT NULL,
        PRIMARY KEY (motif, kind, level, background))""",
    f"""cores (
        {_MOTIF},
        threshold INTEGER NOT NULL,
        length INTEGER NOT NULL,
        start INTEGER NOT NULL,
        words INTEGER NOT NULL,
        pass_rate FLOAT NOT NULL,
        data BLOB NOT NULL,
        checksum INTEGER NOT NULL,
        PRIMARY KEY (motif, threshold, length))""",
    f"""word_blocks (
        {_MOTIF},
        threshold INTEGER NOT NULL,
        block INTEGER NOT NULL,
        words INTEGER NOT NULL,
        data BLOB NOT NULL,
        checksum INTEGER NOT NULL,
        PRIMARY KEY (motif, threshold, block))""",
    f"""distributions (
        {_MOTIF},
        background TEXT NOT NULL,
        part INTEGER NOT NULL,
        floor INTEGER NOT NULL,
        steps INTEGER NOT NULL,
        data BLOB NOT NULL,
        checksum INTEGER NOT NULL,
        PRIMARY KEY (motif, background, part))""",
    """totals (
        name TEXT NOT NULL,
        total INTEGER NOT NULL,
        checksum INTEGER NOT NULL,
        PRIMARY KEY (name))""",
]


def upgrade() -> None:
    for table in _TABLES:
        op.execute(f"CREATE TABLE {table}")
