"""The definitions in plain Python, with none of the package's methods: the tests' right answers."""

import math
from fractions import Fraction
from itertools import pairwise, product

COMPLEMENT = str.maketrans("ACGT", "TGCA")


def reverse_complement(word):
    return word.translate(COMPLEMENT)[::-1]


def score(weights, word):
    pairs = pairwise(map("ACGT".index, word))
    return sum(weights.item(i, a, b) for i, (a, b) in enumerate(pairs))


def all_scores(weights):
    """Every word with its score, in lexicographic order."""
    words = map("".join, product("ACGT", repeat=len(weights) + 1))
    return {word: score(weights, word) for word in words}


def valid_words(weights, threshold):
    return {word: value for word, value in all_scores(weights).items() if value >= threshold}


def best_word(weights):
    ending_in = {letter: (0, letter) for letter in "ACGT"}
    for row in weights.tolist():
        ending_in = {
            b: max(
                (total + row[i][j], word + b) for i, (total, word) in enumerate(ending_in.values())
            )
            for j, b in enumerate("ACGT")
        }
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
