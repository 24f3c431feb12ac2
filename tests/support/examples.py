"""Random and fixed inputs."""

import io
import random
import tarfile

import numpy as np
from hypothesis import strategies as st

from dipwm_index import Index
from dipwm_index.motif.matrix import SCALE, Motif, ScaledMatrix
from support import brute

RATIOS = st.sampled_from(["0", "0.3", "0.6", "0.75", "0.8", "0.9", "0.97", "1"])
SHORT = st.integers(2, 6)
ORDERS = range(1, 6)
#: Di-PWMs have paths of their own, and so get half the examples.
ANY_ORDER = st.just(1) | st.integers(2, 5)


def random_weights(length, seed, style="real", order=1):
    rng = np.random.default_rng(seed)
    shape = (length - order, 4**order, 4)
    if style == "tied":
        return rng.integers(-1, 2, shape) * SCALE
    if style == "tiny":  # the whole score range is a few units
        return rng.integers(-3, 4, shape)
    weights = rng.integers(-5 * SCALE, 2 * SCALE, shape)
    if style == "palindrome":
        return weights + np.flip(
            np.moveaxis(weights.reshape(-1, *[4] * (order + 1)).T, -1, 0)
        ).reshape(shape)
    if style == "loose":  # free stretches between telling ones
        return weights * (rng.random((len(weights), 1, 1)) < 0.4)
    return weights


def matrices(lengths=SHORT, orders=ANY_ORDER):
    def made(length, seed, style, order):
        # Brute force would take too long over a long motif of a high order.
        return random_weights(length, seed, style, min(order, length - 1, 5 if length < 14 else 2))

    styles = st.sampled_from(["real", "tied", "tiny", "palindrome", "loose"])
    return st.builds(made, lengths, st.integers(0, 2**32), styles, orders)


@st.composite
def scans(draw):
    """Motifs, and records in which their best words lie at the ends, beside N, and in pieces."""
    lengths = st.integers(2, 9) | st.sampled_from([13, 17, 23, 31, 33, 48, 64])
    found = draw(st.lists(matrices(lengths), min_size=1, max_size=3))
    words = [brute.best_word(weights) for weights in found]
    words += [brute.reverse_complement(word) for word in words]
    pieces = st.one_of(
        st.sampled_from(words),
        st.sampled_from(words).map(lambda word: word.lower().replace("t", "u")),
        st.sampled_from(words).map(lambda word: word[:-1]),
        st.sampled_from(["N", "R", "-", "N" * 300, "A" * 70]),
        st.builds(random_dna, st.integers(0, 90), st.integers(0, 99)),
    )
    texts = draw(st.lists(st.lists(pieces, max_size=5).map("".join), min_size=1, max_size=4))
    motifs = [motif_of(f"M{number}", weights) for number, weights in enumerate(found)]
    return motifs, {f"r{number}": text for number, text in enumerate(texts)}


def random_dna(length, seed=0):
    return "".join(random.Random(seed).choices("ACGT", k=length))


def motif_of(name, weights, *names, **more):
    """From weights that are scaled already."""
    return Motif(name, ScaledMatrix(weights), *names, **more)


def index_of(*motifs):
    return Index(motifs, None, [])


def grid(rows, separator="\t"):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def numbered(rows, separator="\t", first=1):
    return grid([[n, *row] for n, row in enumerate(rows, first)], separator)


def matrix_text(name, weights):
    rows = ("\t".join(f"{w / SCALE:.12f}" for w in row) for row in weights.reshape(-1, 16).tolist())
    return "\n".join([f">{name}", *rows, ""])


def write_motifs(path, count, length=8, seed=0):
    texts = (matrix_text(f"M{n:02}", random_weights(length, seed + n)) for n in range(count))
    path.write_text("".join(texts))
    return path


def archive_of(members):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return buffer.getvalue()
