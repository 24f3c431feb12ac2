"""Write the made-up demo motifs and sequences: `python scripts/make_demo_data.py [FOLDER]`.

Each motif is counted from made-up sites, drawn from a few variants of a well-known consensus.
The variants differ in neighbouring letters together, which a mononucleotide matrix cannot express.
"""

import random
import sys
import textwrap
from itertools import pairwise
from pathlib import Path

import numpy as np

from dipwm_index.demo import DEMO_MOTIFS, DEMO_SEQUENCE
from dipwm_index.kernels.letters import ALPHABET
from dipwm_index.motif.matrix import weights_from_counts

SEED = 2021
SITES = 2000
#: The commonest variant is first. A capital is nearly fixed, a small letter is merely preferred,
#: and a dot is free.
VARIANTS = {
    "AP1_DEMO": [".aTGACTCAt.", ".gTGAGTCAc.", ".aTGATTAAt."],
    "CTCF_DEMO": ["tgGCCACcAGGGGGCgcta", "caGCCAGtAGATGGCagca", "ctACCGCtAGGTGGCgcca"],
    "EBOX_DEMO": ["ccCACGTGgc", "aaCAGCTGtt", "gcCATATGgc"],
    "GATA2_DEMO": ["..ctg.......cAGATAAga..", "..ttg.......cTGATAAca..", "..cag.......aAGATTAgg.."],
    "NFKB_DEMO": [".GGGAATTTCCc.", ".GGGGATTCCCc.", ".TGGAAATTCCa."],
    "TATA_DEMO": ["gTATAAAAGgc", "cTATATAAGca", "gTTTAAATAgg"],
}
RECORDS, RECORD_LENGTH = 3, 3000


def draw_site(variants: list[str], rng: random.Random) -> str:
    (variant,) = rng.choices(variants, weights=(5, 3, 2))
    fidelity = (0.97 if c.isupper() else 0.3 if c.islower() else 0 for c in variant)
    return "".join(
        letter.upper() if rng.random() < probability else rng.choices(ALPHABET)[0]
        for letter, probability in zip(variant, fidelity, strict=True)
    )


def matrix_text(name: str, rng: random.Random) -> str:
    counts = np.zeros((len(VARIANTS[name][0]) - 1, 16))
    for _ in range(SITES):
        for i, (a, b) in enumerate(pairwise(draw_site(VARIANTS[name], rng))):
            counts[i, 4 * ALPHABET.index(a) + ALPHABET.index(b)] += 1
    rows = ("\t".join(f"{weight:.4f}" for weight in row) for row in weights_from_counts(counts))
    return "\n".join([f">{name}", *rows, ""])


def record_text(number: int, rng: random.Random) -> str:
    """Random letters with a site of each motif, on either strand. The header tells where."""
    letters, planted = rng.choices(ALPHABET, k=RECORD_LENGTH), []
    for slot, (name, variants) in enumerate(VARIANTS.items()):
        site = "".join(rng.choices(ALPHABET)[0] if c == "." else c.upper() for c in variants[0])
        start = slot * RECORD_LENGTH // len(VARIANTS) + int(rng.random() * 400)
        strand = rng.choices("+-")[0]
        if strand == "-":
            site = site.translate(str.maketrans("ACGT", "TGCA"))[::-1]
        letters[start : start + len(site)] = site
        planted.append(f"{name}:{start}:{strand}")
    header = f">made_up_{number} planted {' '.join(planted)}"
    return "\n".join([header, *textwrap.wrap("".join(letters), 100), ""])


def main(folder: Path) -> None:
    rng = random.Random(SEED)
    matrices = "".join(matrix_text(name, rng) for name in VARIANTS)
    (folder / DEMO_MOTIFS.name).write_text(f"# Made-up demo motifs, not for real work.\n{matrices}")
    records = "".join(record_text(number + 1, rng) for number in range(RECORDS))
    (folder / DEMO_SEQUENCE.name).write_text(records)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DEMO_MOTIFS.parent)
