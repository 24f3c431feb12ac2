"""Measure `match` beside sassy, and `common` against qPMS9, which is not run beside us.

Needs the extra `bench`, DIPWM_INDEX_REFERENCE and 1 GB in TMPDIR, and takes about five minutes.
"""

import argparse
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import sassy
from measuring import (
    COMMAND,
    PART_START,
    chromosome_20,
    hardware,
    median_seconds,
    print_table,
    reference,
    run,
    seconds_and_megabytes,
    write_fasta,
)

from dipwm_index import common_words, match_words

LET_7 = "TGAGGTAGTAGGTTGTATAGTT"
PART = 20_000_000
#: Seconds on one thread, which come with the reference data; and the quorum.
QPMS9 = {"15_4": (0.5, 1.0), "13_4": (5.1, 1.0), "15_5": (32, 1.0), "13_3": (2.5, 0.5)}
CASES = 100

Rows = Iterator[list[object]]


def made_up(random: Random, length: int) -> str:
    return "".join(random.choices("ACGT", k=length))


def planted(random: Random, length: int, changes: int) -> tuple[str, list[str]]:
    """A word, and 20 sequences of 600 letters that each hold it with so many substitutions."""
    word, sequences = made_up(random, length), []
    for _ in range(20):
        site, text = list(word), made_up(random, 600 - length)
        for place in random.sample(range(length), changes):
            site[place] = random.choice("ACGT".replace(word[place], ""))
        start = random.randint(0, len(text))
        sequences.append(text[:start] + "".join(site) + text[start:])
    return word, sequences


def count(words: list[str], text: bytes, **options: Any) -> int:
    return sum(1 for _ in match_words(words, text, threads=1, **options))


def by_sassy(words: list[str], text: bytes) -> list[object]:
    searcher = sassy.Searcher("iupac")
    return [searcher.search(word.encode(), text, 3) for word in words]


def require_agreement(words: list[str], text: bytes) -> None:
    searcher = sassy.Searcher("iupac")
    for word in words:
        theirs = {
            (hit.strand, hit.text_end if hit.strand == "+" else hit.text_start, hit.cost)
            for hit in searcher.search_all(word.encode(), text, 3)
        }
        rows = match_words(word, text, errors=3, every_end=True)
        if theirs != {(r.strand, r.end if r.strand == "+" else r.start, r.errors) for r in rows}:
            raise SystemExit(f"sassy finds other ends or edits for {word}")


def compared(ours: float, theirs: float) -> list[str]:
    return [f"{ours:.3f}", f"{theirs:.3f}", f"**{theirs / ours:.1f}**"]


def beside_sassy(folder: Path, whole: str, part: str, repeats: int) -> Rows:
    random, text, chromosome = Random(0), part.encode(), whole.encode()
    for label, word in ("let-7", LET_7), ("A word of the text", part[PART // 2 :][:22]):
        search = partial(count, [word], chromosome, errors=3)
        ours, theirs = median_seconds(3 * repeats, search, partial(by_sassy, [word], chromosome))
        yield [f"{label}, in memory, 60 Mb", search(), *compared(ours, theirs)]
    genome = write_fasta(folder / "part.fa", part, record=PART, line=60)
    sets = {
        "64 made-up words": [made_up(random, 22) for _ in range(64)],
        "64 words of the text": [part[n : n + 22] for n in random.sample(range(PART - 22), 64)],
    }
    for label, words in sets.items():
        require_agreement(words, text)
        (file := folder / "words.txt").write_text("\n".join(words))
        command = partial(
            run, COMMAND, "match", "--words", file, genome, "--errors", 3, "--threads", 1
        )
        in_memory = partial(count, words, text, errors=3)
        *times, theirs = median_seconds(repeats, command, in_memory, partial(by_sassy, words, text))
        for name, ours in zip(
            [f"{label}, whole command, 20 Mb", "The same, in memory"], times, strict=True
        ):
            yield [name, f"{in_memory():,}", *compared(ours, theirs)]


def other_searches(part: str, repeats: int) -> Rows:
    random, text = Random(1), part.encode()
    many = [made_up(random, 22) for _ in range(2000)]
    searches: list[tuple[str, list[str], dict[str, int]]] = [
        ("let-7", [LET_7], {}),
        ("let-7", [LET_7], {"mismatches": 3}),
        ("let-7", [LET_7], {"errors": 6}),
        ("let-7", [LET_7], {"matches": 20, "window": 23}),
        ("let-7", [LET_7], {"matches": 21, "window": 32}),
        ("One of 200 letters", [made_up(random, 200)], {"errors": 40}),
        ("2,000 of 22 letters", many, {"mismatches": 3}),
        ("2,000 of 22 letters", many, {"errors": 3}),
    ]
    for label, words, options in searches:
        (seconds,) = median_seconds(repeats, partial(count, words, text, **options))
        flags = " ".join(f"--{name} {value}" for name, value in options.items())
        yield [label, f"`{flags}`" if flags else "exact", f"{seconds / PART * 1e9:.1f}"]


def memory_of_match(folder: Path, whole: str) -> Rows:
    for copies in 1, 10:
        genome = write_fasta(folder / "copies.fa", whole, record=len(whole), line=60, copies=copies)
        for errors in 3, 9:
            command = COMMAND, "match", "--word", LET_7, "--errors", errors, genome
            seconds, megabytes = seconds_and_megabytes(*command)
            rows = copies * count([LET_7], whole.encode(), errors=errors)
            yield [
                f"{copies * len(whole) / 1e6:.0f}",
                errors,
                f"{rows:,}",
                f"{seconds:.1f}",
                f"{megabytes:.0f}",
            ]


def beside_qpms9(repeats: int) -> Rows:
    for name, (theirs, quorum) in QPMS9.items():
        length, changes = map(int, name.split("_"))
        file = reference(f"planted/planted_{name}.fa")
        search = partial(common_words, file, length, mismatches=changes, quorum=quorum, strand="+")
        listed = file.parents[2] / "expected/planted" / f"{file.stem}.txt"
        if sorted(row.word for row in search()) != listed.read_text().split():
            raise SystemExit(f"qPMS9 finds other words in {file}")
        one, two = median_seconds(repeats, partial(search, threads=1), partial(search, threads=2))
        options = "--length", length, "--mismatches", changes, "--quorum", quorum, "--strand", "+"
        _, megabytes = seconds_and_megabytes(COMMAND, "common", file, *options)
        label = f"({length}, {changes})" + f", quorum {quorum}" * (quorum < 1)
        yield [
            label,
            f"{one:.3f}",
            theirs,
            f"**{theirs / one:.1f}**",
            f"{one / two:.1f}",
            f"{megabytes:.0f}",
        ]


def methods() -> Rows:
    for method, changes in ("branching", 4), ("greedy", 4), ("branching", 5), ("greedy", 5):
        cases = [planted(Random(f"{changes} {number}"), 15, changes) for number in range(CASES)]
        firsts: list[bool] = []
        options: dict[str, Any] = {
            "mismatches": changes,
            "method": method,
            "strand": "+",
            "threads": 1,
        }
        ranked = (common_words(texts, 15, **options)[0].word == word for word, texts in cases)
        (seconds,) = median_seconds(1, partial(firsts.extend, ranked))
        yield [f"`{method}`", f"(15, {changes})", sum(firsts), f"{seconds / CASES:.2f}"]


def other_exact_searches() -> Rows:
    searches: list[tuple[int, int, str, str]] = [
        (17, 6, "exact", "mismatches"),
        (30, 8, "exact", "mismatches"),
        (13, 3, "exact", "errors"),
        (15, 4, "median", "mismatches"),
    ]
    for length, changes, method, kind in searches:
        options: dict[str, Any] = {kind: changes, "method": method, "strand": "+", "threads": 1}
        _, texts = planted(Random(0), length, changes)
        (seconds,) = median_seconds(3, partial(common_words, texts, length, **options))
        yield [f"`{method}`", f"`--length {length} --{kind} {changes}`", f"{seconds:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7)
    repeats = parser.parse_args().repeats
    print(hardware())
    # To sassy an N matches any letter, so each run of them would be full of hits.
    letters = chromosome_20().upper()
    whole, part = letters.replace("N", ""), letters[PART_START:].replace("N", "")[:PART]
    with tempfile.TemporaryDirectory(prefix="dipwm-index-") as scratch:
        heading = ["Work", "Rows", "Ours, s", "sassy, s", "Times as fast"]
        print_table("Beside sassy", heading, beside_sassy(Path(scratch), whole, part, repeats))
        print_table(
            "Other searches", ["Words", "Search", "ns a base"], other_searches(part, repeats)
        )
        heading = ["Mb", "`--errors`", "Rows", "Seconds", "MB"]
        print_table("Memory", heading, memory_of_match(Path(scratch), whole))
    heading = ["Case", "Ours, s", "qPMS9, s", "Times as fast", "Gain of two threads", "MB"]
    print_table("Against qPMS9", heading, beside_qpms9(repeats))
    print_table("Other exact searches", ["Method", "Search", "Seconds"], other_exact_searches())
    heading = ["Method", "Case", f"Planted word first, of {CASES}", "Seconds a case"]
    print_table("The quick methods", heading, methods())


if __name__ == "__main__":
    main()
