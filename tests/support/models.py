"""Made-up TFFMs and BaMMs, their files, and their scores by the definitions."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from support.brute import DIGITS, reverse_complement

HEAD = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE mixture PUBLIC "-//ghmm.org//DOCUMENT ghmm V1.0//EN" "no-such-file.dtd">
<mixture version="1.0" noComponents="1">
 <HMM name="" type="discrete">
  <alphabet id="0">
"""


def shares(rng, *shape):
    return rng.dirichlet([0.4] * 4, shape).clip(1e-4).round(6)


class Tffm(NamedTuple):
    initial: np.ndarray
    transitions: np.ndarray
    #: `[state, letter before, letter]`
    emissions: np.ndarray
    detailed: bool
    site: int

    @classmethod
    def made_up(cls, site=6, seed=0, detailed=False):
        rng = np.random.default_rng(seed)
        usual = rng.dirichlet([9] * 4, 4)
        if not detailed:
            transitions = np.eye(site + 2, k=1)
            transitions[1, 1:3], transitions[-1, 1] = (0.98, 0.02), 1
            emissions = np.array([np.full((4, 4), 0.25), usual, *shares(rng, site, 4)])
            return cls(np.eye(site + 2)[0], transitions, emissions, detailed, site)
        blocks = np.zeros((site + 1, 4, site + 1, 4))
        for position in range(site + 1):
            blocks[position, :, (position + 1) % (site + 1)] = shares(rng, 4)
        blocks[0] *= 0.02
        blocks[0, :, 0] = 0.98 * usual
        initial = np.repeat([0.24, 0.01, *[0] * (site - 1)], 4)
        emissions = np.tile(np.eye(4), (site + 1, 1))[:, None].repeat(4, axis=1)
        return cls(initial, blocks.reshape(len(initial), -1), emissions, detailed, site)

    @property
    def xml(self):
        lines = [f'<symbol code="{code}">{letter}</symbol>' for code, letter in enumerate("ACGT")]
        lines.append("</alphabet>")
        for state, rows in enumerate(self.emissions):
            numbers = ", ".join(map(str, (rows[0] if self.detailed or not state else rows).flat))
            lines.append(f'<state id="{state}" initial="{self.initial[state]}">')
            lines += [f'<discrete id="0">{numbers}</discrete>', "</state>"]
        for source, target in np.argwhere(self.transitions):
            lines.append(f'<transition source="{source}" target="{target}">')
            lines += [
                f"<probability>{self.transitions[source, target]}</probability>",
                "</transition>",
            ]
        return HEAD + "\n".join([*lines, "</HMM>", "</mixture>", ""])

    def posteriors(self, text):
        """Of the site's last state at each letter, by the textbook's forward-backward."""
        letters = list(map(int, text.translate(DIGITS)))
        emitted = self.emissions[:, [0, *letters[:-1]], letters].T
        forward, backward = [self.initial * emitted[0]], [np.ones(len(self.initial))]
        for ahead, behind in zip(emitted[1:], emitted[:0:-1], strict=True):
            forward.append(forward[-1] @ self.transitions * ahead / forward[-1].sum())
            backward.append(self.transitions @ (behind * backward[-1]) / backward[-1].sum())
        both = np.array(forward) * backward[::-1]
        return both[:, -4 if self.detailed else -1 :].sum(axis=1) / both.sum(axis=1)

    def hits(self, text, above):
        """The posteriors by start and strand, in a text with no N. A hit includes its context."""
        found, length = {}, self.site + 1 + self.detailed
        for strand, letters in ("+", text), ("-", reverse_complement(text)):
            for last, posterior in enumerate(self.posteriors(letters)):
                if posterior > above and 0 <= (start := last - self.site) <= len(text) - length:
                    found[start if strand == "+" else len(text) - length - start, strand] = (
                        posterior
                    )
        return found

    def score(self, word):
        """The log odds of one site after the first letter, against background throughout."""
        letters = list(map(int, word.translate(DIGITS)))
        if self.detailed:
            positions = [0, *range(1, self.site + 1), 0]
            paths = [4 * j + b for j, b in zip(positions, letters, strict=True)], letters
        else:
            paths, letters = ([*range(1, self.site + 2), 1], [1] * (self.site + 2)), [*letters, 0]
        site, background = (
            self.transitions[path[:-1], path[1:]]
            * self.emissions[path[1:], letters[:-1], letters[1:]]
            for path in paths
        )
        return np.log(site / background).sum()


def write_tffm(folder, model=None, name="TFFM9001.1"):
    model = model or Tffm.made_up()
    kind = "detailed" if model.detailed else "first_order"
    path = Path(folder, name, f"TFFM_{kind}_trained.xml")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(model.xml)
    return path


class Bamm(NamedTuple):
    #: For each position, and for the background, a line for each order.
    positions: list
    background: list

    @classmethod
    def made_up(cls, site=7, order=3, background_order=2, seed=0, blind=True):
        """Unless it is `blind`, its first positions read letters before the site."""
        rng, positions = np.random.default_rng(seed), []
        for place in range(site):
            read = [min(k, place) if blind else k for k in range(order + 1)]
            positions.append(
                [np.resize(shares(rng, 4**n), 4 ** (k + 1)) for k, n in enumerate(read)]
            )
        background = [
            rng.dirichlet([9] * 4, 4**k).round(6).ravel() for k in range(background_order + 1)
        ]
        return cls(positions, background)

    @property
    def texts(self):
        """Of the model and of the background."""

        def block(lines):
            return "".join(" ".join(f"{n:.6e}" for n in line) + " \n" for line in lines)

        heading = f"# K = {len(self.background) - 1}\n# A = 1 10 10\n"
        return "\n".join(map(block, self.positions)) + "\n", heading + block(self.background)

    def write(self, stem="made_up", number="_motif_1"):
        model, background = self.texts
        Path(f"{stem}.hbcp").write_text(background)
        (path := Path(f"{stem}{number}.ihbcp")).write_text(model)
        return path

    def score(self, text):
        """Of the site at the end of a text that has five letters more."""
        order, digits = len(self.positions[0]) - 1, text.translate(DIGITS)
        lesser = min(order, len(self.background) - 1)
        return sum(
            math.log(lines[-1][int(digits[end - order : end + 1], 4)] + 1e-5)
            - math.log(self.background[lesser][int(digits[end - lesser : end + 1], 4)])
            for end, lines in enumerate(self.positions, 5)
        )
