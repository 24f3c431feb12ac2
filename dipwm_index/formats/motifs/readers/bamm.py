"""BaMMmotif's models, with the background that lies beside them.

A position has a line for each order up to the model's. The last holds the probability of each
letter after each run of letters. The background has such lines once.
"""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import PurePath

import numpy as np

from dipwm_index.errors import DataError
from dipwm_index.formats.motifs.cells import split_cells, to_numbers
from dipwm_index.formats.motifs.sections import Entry, Line, Section
from dipwm_index.formats.streams import uncompressed_name
from dipwm_index.kernels.arrays import Floats
from dipwm_index.kernels.structs import MAX_ORDER
from dipwm_index.motif.matrix import MAX_MOTIF_LENGTH, ROW_WIDTHS
from dipwm_index.motif.model import Model
from dipwm_index.motif.profile import chain_frequencies

#: A line of 4 numbers and then one of 16, with nothing but comments before them.
SIGNATURE = re.compile(
    r"\A(?:\s*\n#.*)*+\s*\n(?:[ \t]*+[\d.][\d.eE+-]*+){4}\s*\n(?:[ \t]*+[\d.][\d.eE+-]*+){16}\s*\n"
)
MODEL, BACKGROUND, JOINT = ".ihbcp", ".hbcp", ".ihbp"
BACKGROUNDS = (BACKGROUND, ".hbp")
SUFFIXES = (MODEL, JOINT, *BACKGROUNDS)
_STATED_ORDER = re.compile(r"\n#\s*K\s*=\s*(\d{1,3})\b")
#: What BaMMmotif's scorer adds to each probability of the motif.
_PSEUDO_PROBABILITY = 1e-5
#: It does not normalise what it learns: four probabilities add up to as much as 1.17.
_LEAST_SUM, _MOST_SUM = 0.5, 1.5


def background_names(model: PurePath) -> list[str]:
    """`X_motif_1.ihbcp` and its fellows share `X.hbcp`."""
    stem = uncompressed_name(model).stem
    stems = dict.fromkeys([stem, re.sub(r"_motif_\d+$", "", stem)])
    return [f"{each}{BACKGROUND}{end}" for each in stems for end in ("", ".gz")]


def read_entry(file: Section, name: str, beside: Callable[[str], Section | None]) -> Entry:
    path = uncompressed_name(PurePath(file.source))
    if path.suffix.lower() in BACKGROUNDS or file.has(_STATED_ORDER):
        raise DataError(
            f"{file.source} is the background of a BaMM; "
            f"pass the {MODEL} file, with this one beside it"
        )
    positions = _positions(file)
    if path.suffix.lower() == JOINT:
        raise _joint(positions[0][0][0], MODEL)
    start, order = positions[0][0][0], len(positions[0]) - 1
    logs = np.log(
        np.array([_conditionals(*lines[-1], MODEL) for lines in positions]) + _PSEUDO_PROBABILITY
    )
    names = background_names(path)
    if not (found := next(filter(None, map(beside, names)), None)):
        raise DataError(
            f"{file.source} is a BaMM without its background; put {names[-2]}, "
            "which BaMMmotif wrote with it, in the same folder"
        )
    background = _background(found, order)
    context = _context(logs, ROW_WIDTHS.index(len(background)))
    weights = _folded(logs - np.resize(np.log(background), logs.shape[1]), order - context)
    if order:
        frequencies = chain_frequencies(_folded(logs, order - context).reshape(len(weights), -1, 4))
    else:
        frequencies = np.exp(logs) / np.exp(logs).sum(axis=1, keepdims=True)
    model = Model("bamm", (context, 0), frequencies)
    return Entry(
        start=start, name=name, read=lambda: {"rows": weights}, kind="weights", model=model
    )


def _positions(file: Section) -> list[list[tuple[Line, list[float]]]]:
    """Each with a line and its numbers for every order."""
    # The first position shows the order, before a line can be too long to read.
    most, first_lines = 2 * ROW_WIDTHS[-1], file.text.split("\n", 20)[:20]
    if any(len(text.split(None, most)) > most for text in first_lines):
        raise DataError(
            f"{file.source} is a BaMM of an order above {MAX_ORDER}, which is the limit; "
            "train it with a lower one"
        )
    positions: list[list[tuple[Line, list[float]]]] = []
    for line in file.lines():
        numbers = to_numbers(line, split_cells(line))
        if not positions or (len(numbers) == 4 and len(positions[-1]) == len(positions[0])):
            positions.append([])
        lines = positions[-1]
        full = len(lines) == (len(positions[0]) if len(positions) > 1 else len(ROW_WIDTHS))
        if len(numbers) != (expected := 4 if full else ROW_WIDTHS[len(lines)]):
            raise line.error(
                f"a BaMM has {expected} numbers here, not {len(numbers)}; copy the file again"
            )
        if len(positions) > MAX_MOTIF_LENGTH:
            raise line.error(
                f"the BaMM has over {MAX_MOTIF_LENGTH} positions, the limit; train a shorter one"
            )
        lines.append((line, numbers))
    if not positions or len(positions[-1]) < len(positions[0]):
        raise DataError(f"{file.source}: the BaMM is cut off; copy the file again")
    return positions


def _conditionals(line: Line, numbers: list[float], suffix: str) -> Floats:
    values = np.array(numbers)
    sums = values.reshape(-1, 4).sum(axis=1)
    if len(sums) > 1 and _LEAST_SUM < sums.sum() < _MOST_SUM:
        raise _joint(line, suffix)
    if not (values.min() >= 0 and sums.min() > _LEAST_SUM and sums.max() < _MOST_SUM):
        raise line.error(
            "a BaMM has probabilities, which add up to 1 in fours; copy the file again"
        )
    return values


def _joint(line: Line, suffix: str) -> DataError:
    return line.error(
        f"these are a BaMM's joint probabilities, by which it does not score; use its {suffix} file"
    )


def _background(file: Section, order: int) -> Floats:
    """Of that order, or of its own if that is lower."""
    stated = _STATED_ORDER.search(file.text)
    lines = list(islice(file.lines(), order + 1))
    if len(lines) <= min(order, int(stated[1]) if stated else 0):
        raise DataError(f"{file.source}: the background is cut off; copy the file again")
    for line, expected in zip(lines, ROW_WIDTHS, strict=False):
        if len(numbers := to_numbers(line, split_cells(line))) != expected or min(numbers) <= 0:
            raise line.error(
                f"a BaMM's background has {expected} probabilities above 0 here; copy it again"
            )
    return _conditionals(line, numbers, BACKGROUND)


def _context(logs: Floats, background_order: int) -> int:
    """The letters before the site that a score reads. As a rule, only the background reads any."""
    order = ROW_WIDTHS.index(logs.shape[1])
    spare = order - background_order
    by_unread = (row.reshape(4 ** (spare - place), -1) for place, row in enumerate(logs[:spare]))
    blind = spare < len(logs) and all((rows == rows[0]).all() for rows in by_unread)
    return background_order if blind else order


def _folded(logs: Floats, early: int) -> Floats:
    """The first row takes in the `early` positions, which have too few letters before them."""
    rows = logs[early:].copy()
    for place, row in enumerate(logs[:early]):
        rows[0] += row[np.arange(len(row)) >> 2 * (early - place)]
    return rows
