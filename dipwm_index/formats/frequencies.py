"""Backgrounds as frequencies or counts of letters or pairs, such as MEME's."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice, product

import numpy as np

from dipwm_index.errors import DataError, bad_line, notice
from dipwm_index.formats.delimited import FILLER, split_row
from dipwm_index.formats.streams import BLOCK_BYTES, decode, split_lines
from dipwm_index.kernels.letters import ALPHABET
from dipwm_index.motif.background import Background, stated_background

#: MEME's model of order 8 has fewer.
MAX_LINES = 400_000

_WORD = re.compile(r"[ACGTUN]+", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d[\d,]*\.?\d*|\.\d+)(e[-+]?\d{1,2})?%?", re.IGNORECASE | re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")

#: A line's number, a word, and its frequency as written.
_Entry = tuple[int, str, str]


def has_frequencies(head: bytes) -> bool:
    """Whether the text starts with numbers, and with no DNA but short words."""
    rows = [cells for _, cells in islice(_rows(head[:4096].split(b"\n")), 30)]
    cells = [cell for row in rows for cell in row]
    named = any(row[0].startswith((">", "@")) for row in rows)
    long = any(len(cell) > 8 and _WORD.fullmatch(cell) for cell in cells)
    return any(map(_NUMBER.fullmatch, cells)) and not named and not long


def read_frequencies(blocks: Iterable[bytes], source: str) -> Background:
    lines = list(islice(split_lines(blocks, source, BLOCK_BYTES), MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise DataError(f"{source} has over {MAX_LINES:,} lines; keep those of letters and pairs")
    entries = [entry for entry in _entries(list(_rows(lines)), source) if "N" not in entry[1]]
    sizes = {len(word) for _, word, _ in entries}
    if not sizes & {1, 2}:
        raise DataError(f"{source} has no frequencies of letters or pairs; write lines like A 0.3")
    size = max(sizes & {1, 2})
    if max(sizes) > 2:
        notice(f"{source}: left out the words of over two letters, as a background is first-order")
    entries = [entry for entry in entries if len(entry[1]) == size]
    grouped = all(_THOUSANDS.fullmatch(cell) for *_, cell in entries if "," in cell)
    values: dict[str, float] = {}
    for number, word, cell in entries:
        text = cell.rstrip("%").replace(",", "" if grouped else ".")
        if word in values:
            raise bad_line(source, number, f"{word} comes twice; keep one")
        if text.count(".") > 1 or not 0 <= float(text) < 1e15:
            raise bad_line(source, number, f"{cell[:30]} is no frequency or count; correct it")
        values[word] = float(text)
    if missing := [word for word in _words(size) if word not in values]:
        raise DataError(f"{source} lacks the frequency of {', '.join(missing)}; is it cut off?")
    return stated_background(np.array([values[word] for word in _words(size)]), source)


def _words(size: int) -> list[str]:
    return ["".join(letters) for letters in product(ALPHABET, repeat=size)]


def _rows(lines: Iterable[bytes]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        text = decode(line).partition("#")[0].strip(FILLER)
        # A comma beside another separator is part of a number.
        separator = ";" if ";" in text else None if re.search(r"[^,\s]\s", text) else ","
        if cells := [cell.rstrip(":,") for cell in split_row(text, separator) if cell]:
            yield number, cells


def _entries(rows: list[tuple[int, list[str]]], source: str) -> Iterator[_Entry]:
    """Words beside their numbers, or in a heading above them, or else left to the usual order."""
    heading, bare, labelled = list[str](), list[tuple[int, str]](), False
    for number, cells in rows:
        words = [cell.upper().replace("U", "T") for cell in cells if _WORD.fullmatch(cell)]
        numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        if not numbers and len(words) >= 4:
            heading = words
        elif heading and len(numbers) - len(heading) in (0, 1) and not words:
            labelled = True
            yield from zip([number] * len(heading), heading, numbers[-len(heading) :], strict=True)
        elif words and numbers and not heading and len(words) in (1, len(numbers)):
            labelled = True
            # A number before a lone word is its count only if none follows: R numbers its rows.
            first = next(n for n, cell in enumerate(cells) if _WORD.fullmatch(cell))
            after = [cell for cell in cells[first:] if _NUMBER.fullmatch(cell)]
            numbers = numbers if len(words) > 1 else after or numbers[-1:]
            if len(numbers) > 3 * len(words):
                raise _unclear(source, number)
            yield from zip([number] * len(words), words, numbers, strict=False)
        elif len(numbers) == len(cells) and not (labelled or heading):
            bare += [(number, cell) for cell in numbers]
        elif (words and numbers) or (labelled and (words or numbers)):
            raise _unclear(source, number)
    if bare and not labelled:
        if len(bare) not in (4, 16) or len({number for number, _ in bare}) == 4 < len(bare):
            raise _unclear(source, bare[0][0])
        for (number, cell), word in zip(bare, _words(1 + (len(bare) == 16)), strict=True):
            yield number, word, cell


def _unclear(source: str, number: int) -> DataError:
    return bad_line(source, number, "expected a letter or a pair and its frequency, as in A 0.3")
