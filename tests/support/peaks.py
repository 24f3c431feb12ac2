"""Made-up peaks, and their best scores by the plainest means."""

import gzip
import random
from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

from support.brute import reverse_complement

AP1, TATA = "ATGACTCAT", "GTATAAAAGGC"


def random_peaks(count=300, length=80, *, seed=0, gc=0.5):
    rng, odds = random.Random(seed), [1 - gc, gc, gc, 1 - gc]
    return ["".join(rng.choices("ACGT", odds, k=length)) for _ in range(count)]


def planted(texts, sites, share, *, seed=0, minus=0.5):
    """`sites` is a word, in which N stays as it is; or a list with one for each text."""
    rng, result = random.Random(seed), []
    for text, site in zip(
        texts, [sites] * len(texts) if isinstance(sites, str) else sites, strict=True
    ):
        site = reverse_complement(site) if rng.random() < minus else site
        start = rng.randrange(len(text) - len(site) + 1)
        site = "".join(
            old if new == "N" else new for old, new in zip(text[start:], site, strict=False)
        )
        result.append(
            text[:start] + site + text[start + len(site) :] if rng.random() < share else text
        )
    return result


def drawn_sites(path, count, seed=0):
    """From the pair frequencies behind a di-PWM in HOCOMOCO's layout."""
    rng, odds = random.Random(seed), np.exp(np.loadtxt(path, skiprows=1)).reshape(-1, 4, 4)
    sites = [rng.choices(range(4), odds[0].sum(axis=1)) for _ in range(count)]
    for row in odds.tolist():
        for site in sites:
            site += rng.choices(range(4), row[site[-1]])
    return ["".join("ACGT"[letter] for letter in site) for site in sites]


def fasta(name, texts):
    Path(name).write_text("".join(f">s{n}\n{text}\n" for n, text in enumerate(texts)))
    return name


def read_fasta(path):
    records = gzip.decompress(path.read_bytes()).decode().split(">")[1:]
    return ["".join(record.split("\n")[1:]) for record in records]


def best_scores(index, texts, **options):
    """By `scan`, for each text and motif."""
    return np.nan_to_num(index.scanner(best=True, **options).summary(texts).values, nan=-np.inf)


def auroc(index, peaks, control):
    """Of the index's first motif."""
    scores = (best_scores(index, texts)[:, 0] for texts in (peaks, control))
    return mannwhitneyu(*scores).statistic / len(peaks) / len(control)
