"""Made-up genomes, and their indexes with every part forced small."""

import io
import re
import struct
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

from dipwm_index import index_genome
from dipwm_index.genome import buckets, excerpts, finding, indexing, packing, planner
from support.examples import random_dna

#: What a genome holds besides its sites.
FILLERS = st.one_of(
    st.sampled_from(["N", "n", "R", "yKM", "-", "N" * 150, "A" * 70, "ca" * 40, "U"]),
    st.builds(random_dna, st.integers(0, 90), st.integers(0, 99)),
    st.builds(random_dna, st.integers(0, 30), st.integers(0, 99)).map(str.lower),
)
LAYOUTS = st.fixed_dictionaries(
    {
        "key_letters": st.integers(4, 7) | st.sampled_from([4, 5, 6, 10]),
        "shard": st.sampled_from([67, 256, 1 << 30]),
        "small": st.booleans(),
    }
)
#: Which motifs or words the planner is to look up.
CHOICES = {
    "all": lambda count: np.ones(count, bool),
    "every second": lambda count: np.arange(count) % 2 == 0,
    "none": lambda count: np.zeros(count, bool),
}


def records_with(sites):
    """Some are empty or tiny, and the sites may lie at their very ends."""
    texts = st.lists(st.sampled_from(sites) | FILLERS, max_size=6).map("".join)
    some = st.lists(texts | st.sampled_from(["", "C", "GT"]), min_size=1, max_size=5)
    return some.map(lambda texts: {f"r{number}": text for number, text in enumerate(texts)})


def fasta_of(records):
    return "".join(f">{name}\n{text}\n" for name, text in records.items()).encode()


def twobit_of(records):
    """Any letter but A, C, G and T becomes N."""
    content = struct.pack("<4I", 0x1A412743, 0, len(records), 0)
    offset, bodies = 16 + sum(len(name) + 5 for name in records), b""
    for name, text in records.items():
        content += bytes([len(name)]) + name.encode() + struct.pack("<I", offset + len(bodies))
        numbers = [len(text)]
        for pattern in "[^ACGTacgt]+", "[a-z]+":
            runs = list(re.finditer(pattern, text))
            numbers += [len(runs), *(run.start() for run in runs), *(len(run[0]) for run in runs)]
        digits = "".join(str("TCAG".find(letter) % 4) for letter in text.upper())
        fours = (digits[n : n + 4].ljust(4, "0") for n in range(0, len(text), 4))
        bodies += struct.pack(f"<{len(numbers) + 1}I", *numbers, 0) + bytes(
            int(f, 4) for f in fours
        )
    return content + bodies


def write_faidx(records, path):
    """With each record on one line."""
    path.write_bytes(text := fasta_of(records))
    places = {name: text.index(f">{name}\n".encode()) + len(name) + 2 for name in records}
    lines = (f"{n}\t{len(t)}\t{places[n]}\t{len(t)}\t{len(t) + 1}\n" for n, t in records.items())
    Path(f"{path}.fai").write_text("".join(lines))
    return path


def output_of(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.fixture
def indexed(monkeypatch):
    """Writes records as FASTA and indexes that; gives the path of the one, and the other open."""
    numbers = count()
    sizes = [
        (buckets, "PASS_BLOCKS", 1),
        (excerpts, "MAX_EXCERPTS", 9),
        (finding, "HELD_CANDIDATES", 200),
        (finding, "TASK_CANDIDATES", 50),
        (finding, "_TASK_LETTERS", 101),
        (packing, "_STRETCH", 128),
    ]
    usual = [getattr(module, name) for module, name, _ in sizes]

    def make(records, key_letters=4, shard=1 << 30, small=False):
        for (module, name, size), default in zip(sizes, usual, strict=True):
            monkeypatch.setattr(module, name, size if small else default)
        monkeypatch.setattr(indexing, "key_letters_for", lambda _: key_letters)
        monkeypatch.setattr(indexing, "SHARD_ENTRIES", shard if key_letters < 8 else 1 << 30)
        (path := Path(f"{next(numbers)}.fa")).write_bytes(fasta_of(records))
        return path, index_genome(path, "made_up.gidx", threads=1)

    return make


@pytest.fixture
def force_choice(monkeypatch):
    """Overrules the planner, but for what cannot be looked up."""

    def force(name):
        def choose(*arguments, **more):
            forecast = planner.choose(*arguments, **more)
            possible = forecast.looking_up < np.inf
            return forecast._replace(looked_up=possible & CHOICES[name](len(possible)))

        for module in "scan.inputs", "match.choice":
            monkeypatch.setattr(f"dipwm_index.{module}.choose", choose)

    return force
