"""Reproduce section 6 of Mille (2021) on the 292 human motifs and chromosome 20, at ratio 0.9.

Needs DIPWM_INDEX_REFERENCE, and takes about five minutes.
"""

import argparse
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import mean, median

import numpy as np
from measuring import PART_START, chromosome_20, hardware, median_seconds, print_table, reference

from dipwm_index import Index, build_index
from dipwm_index.formats.motifs.motif_files import read_motifs
from dipwm_index.kernels.arrays import Bytes, keep_freed_memory
from dipwm_index.kernels.letters import encode_pairs
from dipwm_index.motif.bounds import shortfalls
from dipwm_index.motif.levels import DEFAULT_LEVEL, direct_threshold
from dipwm_index.motif.matrix import Motif
from dipwm_index.scan.engines.lookahead import LookAhead
from dipwm_index.words.counting import split_halves
from dipwm_index.words.enumeration import enumerate_words

Rows = Iterator[list[object]]

_WINDOWS, _SLICE = 1 << 20, 1 << 16
_TIMED_BLOCKS = 200
_TABLE_1 = ("COE1", "CREB1", "EGR1", "GATA1", "ATF2", "DUX4")
_ENGINES = ("naive", "lookahead", "aho", "words", "window")


def threshold(motif: Motif) -> int:
    return direct_threshold(motif, DEFAULT_LEVEL)


def cuts(motif: Motif, bound: str) -> tuple[int, int]:
    """The branches that a search of the word trie cuts: inside it, and at its leaves.

    The prefixes that survive are counted, not visited, so even the largest trie is whole.
    """
    costs, ceiling = shortfalls(motif.scaled.weights, bound)
    budget = ceiling - threshold(motif)
    alive = [4]
    for rows in range(1, motif.length):
        alive.append(split_halves(costs[:rows], budget, (rows + 1) // 2).count(budget))
    *inside, leaves = (4 * np.array(alive[:-1]) - alive[1:]).tolist()
    return sum(inside), leaves


def branches(motifs: list[Motif]) -> Rows:
    lam, lat = (np.array([cuts(motif, bound) for motif in motifs]) for bound in ("lam", "lat"))
    places = {"In all": [0, 1], "Inside the tree": [0], "At the leaves": [1]}
    for place, columns in places.items():
        with_lam, with_lat = lam[:, columns].sum(axis=1), lat[:, columns].sum(axis=1)
        # With no cut under the LAM there is no ratio.
        more = with_lat[with_lam > 0] / with_lam[with_lam > 0] - 1
        left_out = [m.name for m, count in zip(motifs, with_lam, strict=True) if not count]
        yield [place, f"{more.mean():.0%}", f"{np.median(more):.0%}", ", ".join(left_out) or "none"]


def rows_read(motif: Motif, pairs: Bytes, bound: str, leftward: bool) -> int:
    scan = LookAhead(motif.scaled.weights, threshold(motif), bound, leftward)
    return sum(scan.walk(pairs[start:], _SLICE)[1] for start in range(0, _WINDOWS, _SLICE))


def semi_naive(motifs: list[Motif], index: Index, text: str) -> Rows:
    pairs = encode_pairs(np.frombuffer(text[PART_START:][: _WINDOWS + 64].encode(), np.uint8))
    ways = ("lam", False), ("lat", False), ("lam", True)
    jobs = [[partial(rows_read, motif, pairs, *way) for way in ways] for motif in motifs]
    lam, lat, leftward = np.array([[job() for job in pair] for pair in jobs]).T
    lam_time, lat_time, leftward_time = np.array([median_seconds(3, *pair) for pair in jobs]).T
    hinted = np.array([count.direction == "rtl" for count in index.counts(ratio=0.9)])
    followed = np.where(hinted, leftward, lam) / np.minimum(leftward, lam)
    yield ["More rows read with the LAT", f"{mean(lat / lam - 1):.1%}"]
    yield ["More time with the LAT", f"{mean(lat_time / lam_time - 1):.1%}"]
    yield ["Motifs that read fewer rows right to left", f"{np.mean(leftward < lam):.0%}"]
    yield ["Motifs that are faster right to left", f"{np.mean(leftward_time < lam_time):.0%}"]
    yield ["Motifs hinted right to left", f"{hinted.mean():.0%}"]
    yield ["Hints that agree with the rows read", f"{np.mean(hinted == (leftward < lam)):.0%}"]
    yield ["Extra rows by following the hint, mean", f"{followed.mean() - 1:.1%}"]
    yield ["Extra rows by following the hint, at worst", f"{followed.max() - 1:.0%}"]


def enumeration(motifs: list[Motif]) -> Rows:
    def listed(motif: Motif) -> int:
        blocks = islice(enumerate_words(motif.scaled.weights, threshold(motif)), _TIMED_BLOCKS)
        return sum(len(scores) for _, scores in blocks)

    for lengths in (range(10, 15), range(15, 19), range(19, 23), range(23, 28)):
        group = [(motif, listed(motif)) for motif in motifs if motif.length in lengths]
        times = [(median_seconds(3, partial(listed, m))[0] / n * 1e9, n) for m, n in group]
        large = [each for each, words in times if words >= 100_000]
        every = f"{median(each for each, _ in times):.0f}"
        of_large = f"{median(large):.0f}" if large else "-"
        yield [f"{lengths[0]} to {lengths[-1]}", len(group), every, len(large), of_large]


def table_1(index: Index, text: str) -> Rows:
    def load_and_scan(name: str, engine: str) -> int:
        return len(index.scanner(name, strand="+", engine=engine, threads=1).scan(text))

    for name in _TABLE_1:
        (count,) = index.counts(name, ratio=0.9)
        seconds = median_seconds(3, *(partial(load_and_scan, name, e) for e in _ENGINES))
        yield [name, count.length, f"{count.words:,}", *(f"{each:.2f}" for each in seconds)]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    keep_freed_memory()
    folder, text = reference("hocomoco/human"), chromosome_20()
    motifs = read_motifs([folder])
    print(hardware())
    heading = ["Where", "Mean", "Median", "Motifs left out"]
    print_table("More branches cut with the LAT than with the LAM", heading, branches(motifs))
    heading = ["Length", "Motifs", "ns a word", "Motifs with 100,000 words or more", "ns a word"]
    print_table("Median time to enumerate", heading, enumeration(motifs))
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        built = build_index(folder, db=Path(scratch, "index.sqlite"), ratio=0.9)
        with Index.open(built.path) as index:
            print_table("The semi-naive scan", ["", "Ours"], semi_naive(motifs, index, text))
            title = "Seconds to load and scan 50 Mb, plus strand, one thread"
            heading = ["Motif", "Length", "Words", *_ENGINES]
            print_table(title, heading, table_1(index, text[-50_000_000:]))


if __name__ == "__main__":
    main()
