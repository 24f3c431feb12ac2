"""Words with errors by the textbook, and texts that hold them. Nothing here uses the package."""

import re

import numpy as np

CODES = {
    **{"A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT"},
    **{"K": "GT", "M": "AC", "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
}


def plain(text):
    return "".join(c if c in "ACGT" else "N" for c in text.upper().replace("U", "T"))


def turned(text):
    return text[::-1].translate(str.maketrans("ACGT", "TGCA"))


def substitutions_by_end(word, text):
    """For each end of a whole window: its errors and its start."""
    return {
        end: (sum(c not in CODES[w] for w, c in zip(word, text[start:end], strict=True)), start)
        for start, end in enumerate(range(len(word), len(text) + 1))
    }


def edits_by_end(word, text):
    """For each end: the fewest edits, and the latest start that has so few."""
    column, found = [(row, 0) for row in range(len(word) + 1)], {}
    for end, letter in enumerate(text, 1):
        before, column = column, [(0, -end)]
        for code, diagonal, left in zip(word, before, before[1:], strict=False):
            wrong, (up, start) = letter not in CODES[code], column[-1]
            column.append(
                min((diagonal[0] + wrong, diagonal[1]), (left[0] + 1, left[1]), (up + 1, start))
            )
        found[end] = column[-1][0], -column[-1][1]
    return found


def subsequences_by_end(word, text, window):
    """For each end: the longest common subsequence within the window, and its latest start."""
    fits = np.array([[c in CODES[w] for w in reversed(word)] for c in text], int)
    table, starts = np.zeros((len(text), len(word) + 1), int), np.arange(1, len(text) + 1)
    for back in range(min(window, len(text))):
        # Each end's table grows by a column, for the letter so far before it.
        own, longest = table[back:], table[back:, -1].copy()
        own[:, 1:] = np.maximum(own[:, 1:], own[:, :-1] + fits[: len(own)])
        own[:] = np.maximum.accumulate(own, axis=1)
        starts[back:] = np.where(own[:, -1] > longest, np.arange(len(own)), starts[back:])
    return {end + 1: (int(table[end, -1]), int(starts[end])) for end in range(len(text))}


def hits_by_end(word, text, *, mismatches=0, errors=None, matches=None, window=None):
    if matches:
        found = subsequences_by_end(word, text, window)
        return {end: own for end, own in found.items() if own[0] >= matches}
    found = substitutions_by_end(word, text) if errors is None else edits_by_end(word, text)
    return {
        end: (value, start)
        for end, (value, start) in found.items()
        if value <= (errors or mismatches) and end - start <= (window or end)
    }


def best_ends(hits, word, sign):
    """Those with no better one in their run, within half the word's length."""

    def rank(end):
        return sign * hits[end][0], end - hits[end][1], end

    def rivals(end):
        for step in 1, -1:
            for other in range(end + step, end + step * ((len(word) + 1) // 2 + 1), step):
                if other not in hits:
                    break
                yield other

    return {e: own for e, own in hits.items() if all(rank(e) < rank(o) for o in rivals(e))}


def on_each_strand(words, records, strand, sites):
    """Rows as `match` prints them. `sites` gives a word's starts, ends, values and any more."""
    rows = []
    for sequence, text in records.items():
        own, size = [], len(text)
        for number, (name, word) in enumerate(words.items()):
            for sign in "+-" if strand == "both" else strand:
                read = plain(text) if sign == "+" else turned(plain(text))
                for start, end, value, *more in sites(word, read):
                    place = (start, end) if sign == "+" else (size - end, size - start)
                    row = sequence, *place, name, value, sign, read[start:end], *more
                    own.append((*place, number, sign, row))
        rows += [row for *_, row in sorted(own)]
    return rows


def rows_of(words, records, *, every_end=False, strand="both", **criterion):
    """Both arguments are by name."""

    def sites(word, read):
        hits = hits_by_end(word, read, **criterion)
        if not every_end and (criterion.get("errors") or criterion.get("matches")):
            hits = best_ends(hits, word, -1 if criterion.get("matches") else 1)
        return [(start, end, value) for end, (value, start) in hits.items()]

    return on_each_strand(words, records, strand, sites)


def alignments_from(word, text, bulges, cigar=""):
    """Every way to align the word to a start of the text, with its first and last letters."""
    if text:
        aligned = cigar + "=X"[text[0] not in CODES[word[0]]]
        if len(word) == 1:
            yield aligned
        else:
            yield from alignments_from(word[1:], text[1:], bulges, aligned)
    if bulges and cigar:
        if text:
            yield from alignments_from(word, text[1:], bulges - 1, cigar + "D")
        if len(word) > 1:
            yield from alignments_from(word[1:], text, bulges - 1, cigar + "I")


def guide_sites(word, text, pam, before, mismatches, bulges, errors):
    """For each PAM that has a hit: its start, end, errors and bulges."""
    for start in range(len(text) - len(pam) + 1):
        end, reach = start + len(pam), len(word) + bulges
        if any(c not in CODES[code] for code, c in zip(pam, text[start:end], strict=True)):
            continue
        outward = (word, text[end:][:reach]) if before else (word[::-1], text[:start][::-1][:reach])
        ranks = [
            (len(cigar) - cigar.count("="), gaps, len(cigar) - cigar.count("I"))
            for cigar in alignments_from(*outward, bulges)
            if cigar.count("X") <= mismatches
            and (gaps := cigar.count("I") + cigar.count("D")) + cigar.count("X") <= errors
        ]
        if ranks:
            total, gaps, length = min(ranks)
            yield (
                (start, end + length, total, gaps) if before else (start - length, end, total, gaps)
            )


def guide_rows(
    words, records, *, pam=None, pam_before=None, mismatches=0, bulges=0, errors=0, strand="both"
):
    """As `rows_of` gives them, with the mismatches and bulges last."""
    limits = (errors,) * 3 if errors else (mismatches, bulges, mismatches + bulges)

    def sites(word, read):
        found = guide_sites(word, read, pam or pam_before, not pam, *limits)
        return [(start, end, total, total - gaps, gaps) for start, end, total, gaps in found]

    return on_each_strand(words, records, strand, sites)


def replayed(cigar, word, letters):
    """The mismatches and bulges of a cigar, which must be true of the word and of the letters."""
    operations = "".join(int(count) * kind for count, kind in re.findall(r"(\d+)([=XID])", cigar))
    word, letters = list(word), list(letters)
    for kind in operations:
        code, letter = kind != "D" and word.pop(0), kind != "I" and letters.pop(0)
        assert kind in "ID" or (letter in CODES[code]) == (kind == "=")
    assert not word
    assert not letters
    return operations.count("X"), operations.count("I") + operations.count("D")


def random_letters(random, length, alphabet="ACGT"):
    return "".join(random.choices(alphabet, k=length))


def mutated(random, word, changes, indels=True):
    """A spelling of the word with so many changes, which may undo each other if `indels`."""
    letters = [random.choice(CODES[code]) for code in word]
    for place in random.sample(range(len(letters)), changes):
        other = random.choice("ACGT".replace(letters[place], ""))
        letters[place] = random.choice([other, "", letters[place] + other] if indels else [other])
    return "".join(letters)


def planted(random, length, changes, *, sequences=20, letters=600, indels=False):
    """A word, and made-up sequences that each hold it with so many changes."""
    word, texts = random_letters(random, length), []
    for _ in range(sequences):
        site, text = mutated(random, word, changes, indels), random_letters(random, letters)
        start = random.randint(0, letters - len(site))
        texts.append(text[:start] + site + text[start + len(site) :])
    return word, texts
