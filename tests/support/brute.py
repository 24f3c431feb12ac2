"""The definitions in plain Python, with none of the package's methods: the tests' right answers."""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import product

import numpy as np

COMPLEMENT = str.maketrans("ACGT", "TGCA")
DIGITS = str.maketrans("ACGT", "0123")


def reverse_complement(word):
    return word.translate(COMPLEMENT)[::-1]


def length_of(weights):
    return len(weights) + round(math.log(weights.shape[1], 4))


def score(weights, word):
    """Each row has a weight for every run of letters, by the number that they spell."""
    number, width = int(word.translate(DIGITS), 4), 4 * weights.shape[1]
    total = 0
    for first in range(weights.size - width, -1, -width):
        total += weights.item(first + number % width)
        number //= 4
    return total


def all_scores(weights):
    """Every word with its score, in lexicographic order."""
    words = map("".join, product("ACGT", repeat=length_of(weights)))
    return {word: score(weights, word) for word in words}


def valid_words(weights, threshold):
    return {word: value for word, value in all_scores(weights).items() if value >= threshold}


def best_word(weights):
    return _best_word(weights.shape, weights.tobytes())


@lru_cache
def _best_word(shape, content):
    weights = np.frombuffer(content, np.int64).reshape(shape)
    starts = map("".join, product("ACGT", repeat=length_of(weights) - len(weights)))
    ending_in = {start: (0, start) for start in starts}
    for row in weights.tolist():
        before, ending_in = ending_in, dict.fromkeys(ending_in, (-math.inf, ""))
        for (end, (total, word)), following in zip(before.items(), row, strict=True):
            for letter, weight in zip("ACGT", following, strict=True):
                state = end[1:] + letter
                ending_in[state] = max(ending_in[state], (total + weight, word + letter))
    return max(ending_in.values())[1]


def ratio_threshold(weights, ratio):
    lowest, highest = score(weights, best_word(-weights)), score(weights, best_word(weights))
    return lowest + math.ceil(Fraction(str(ratio)) * (highest - lowest))


def hits(motifs, thresholds, records, strands="+-"):
    """Tuples of sequence, start, end, motif, score, strand and word, in output order."""
    found = []
    for name, text in records.items():
        text = text.upper().replace("U", "T")
        for start, (motif, threshold) in product(
            range(len(text)), zip(motifs, thresholds, strict=True)
        ):
            window = text[start : start + motif.length]
            if len(window) < motif.length or window.strip("ACGT"):
                continue
            for strand in strands:
                word = window if strand == "+" else reverse_complement(window)
                if (value := score(motif.scaled.weights, word)) >= threshold:
                    found.append((name, start, start + len(word), motif.name, value, strand, word))
    return found


def best_hits(found):
    best = {}
    for hit in sorted(found, key=lambda hit: (-hit[4], hit[5] == "-", hit[1])):
        best.setdefault((hit[0], hit[3]), hit)
    return [hit for hit in found if best[hit[0], hit[3]] == hit]


def as_tuples(ours):
    return [(*hit[:4], round(hit.score * 10**12), hit.strand, hit.word) for hit in ours]
