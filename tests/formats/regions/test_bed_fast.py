"""The quick reader of BED gives what the one that goes line by line does, or leaves it to that."""

import io
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dipwm_index import DataError
from dipwm_index.formats import streams
from dipwm_index.formats.regions import bed_fast, region_files

PLACES = st.builds(
    lambda name, start, length: [name, str(start), str(start + length)],
    st.sampled_from(["chr1", "2", "HLA-A*01:01", "007", "NA"]),
    st.integers(1, 300) | st.just(10**11),
    st.integers(-1, 90),
)
ENDINGS = [
    [],
    [["pa", ".", "*", "7"]],
    [["pa", "."], ["0"], ["+", "."]],
    [["30", "0"], ["+", "*"]],
    [["pa", "."], ["0"], ["."], ["4.9"], ["-1"], ["6e-4"], ["-1", "0", "20", "95", "2.5"]],
]


def outcome(text, **options):
    try:
        regions = region_files.read_regions(io.BytesIO(text.encode()), **options)
    except DataError as error:
        return str(error)
    columns = regions.starts, regions.ends, np.array(regions.labels()), regions.may_be_names
    columns += regions.strands, regions.anchors
    return regions.name_of_each(), [column.tolist() for column in columns]


@pytest.mark.parametrize("ending", ENDINGS, ids=len)
@given(st.data(), st.none() | st.integers(1, 700), st.booleans(), st.booleans())
def test_both_readers_agree(caplog, ending, data, width, named, stranded):
    row = st.builds(lambda place, *rest: place + list(rest), PLACES, *map(st.sampled_from, ending))
    above = data.draw(st.sampled_from(["", "# peaks\n", "track name=x\n", "# 1-based\n"]))
    rows = data.draw(st.lists(row, min_size=1, max_size=5))
    text = above + "".join("\t".join(own) + "\n" for own in rows)
    caplog.clear()
    options = {"width": width, "named": named, "stranded": stranded}
    quick = outcome(text, **options), caplog.messages
    caplog.clear()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(region_files, "read_bed_fast", lambda *_, **__: None)
        assert (outcome(text, **options), caplog.messages) == quick


def test_narrowpeak_needs_no_reading_line_by_line(monkeypatch):
    monkeypatch.delattr(region_files, "_read_row")
    found = outcome("chr1\t100\t200\tpa\t0\t.\t4.9\t-1\t6.4\t30\n", width=10, named=True)
    assert found == ([b"chr1"], [[125], [135], [b"pa"], [False], [0], [130]])


@pytest.mark.parametrize(
    "last", ["", "chr9\t5\t9\t.\t0\t-\n\n\n", "chr9 5 9\n", "chr9\t9\t5\ta\t0\t+"]
)
def test_a_file_of_many_blocks_gives_what_its_lines_do(monkeypatch, last):
    rows = (
        f"chr{n % 7}\t{n * 31}\t{n * 40}\t{'ab.'[n % 3] * (n % 4 + 1)}\t0\t{'+-.'[n % 3]}\n"
        for n in range(99)
    )
    text, options = "".join(rows) + last, {"width": 10, "named": True, "stranded": True}
    for module in streams, bed_fast:
        monkeypatch.setattr(module, "BLOCK_BYTES", 100)
    quick = outcome(text, **options)
    monkeypatch.setattr(region_files, "read_bed_fast", lambda *_, **__: None)
    assert quick == outcome(text, **options)


def test_a_region_takes_a_few_numbers_of_memory():
    Path("r.bed").write_text("".join(f"chr1\t{n}\t{n + 99}\n" for n in range(50_000)))
    region_files.read_regions("r.bed")
    tracemalloc.start()
    regions = region_files.read_regions("r.bed")
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held / len(regions) < 32
    assert regions.labels(slice(-1, None)) == [b"chr1:49999-50098"]
