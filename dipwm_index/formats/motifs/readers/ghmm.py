"""A hidden Markov model of DNA in GHMM's XML.

Only the model's own element is parsed, without the document's type definition, so nothing is
fetched and no entity is ever expanded.
"""

import re
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

import numpy as np

from dipwm_index.errors import bad_line
from dipwm_index.formats.motifs.cells import LABELS, label_of, to_numbers
from dipwm_index.formats.motifs.sections import Line, Section
from dipwm_index.kernels.arrays import Floats

SIGNATURE = re.compile(r"<HMM[\s>]")
#: The longest TFFM that a motif may be has 256 states, in about 110,000 characters.
MAX_HMM_STATES, MAX_CHARACTERS = 1000, 2_000_000
_TOLERANCE = 0.01


class MarkovModel(NamedTuple):
    start: Line
    #: These three are by state.
    lines: list[Line]
    initial: Floats
    #: Of each letter; or at `4 * a + b`, of `b` after `a`.
    emissions: list[list[float]]
    #: `[source, target]`
    transitions: Floats


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    source: str
    number: int
    text: list[str] = field(default_factory=list)
    children: list["_Element"] = field(default_factory=list)

    @property
    def line(self) -> Line:
        return Line(self.source, self.number, "")

    def all(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def probabilities(self, tag: str) -> list[float]:
        if len(found := self.all(tag)) != 1:
            raise self.line.error(
                f"this <{self.tag}> needs one <{tag}>, as a TFFM's has; use JASPAR's file"
            )
        return found[0].as_probabilities("".join(found[0].text))

    def as_probabilities(self, text: str) -> list[float]:
        values = to_numbers(self.line, text.replace(",", " ").split() or [""])
        if min(values) < 0 or max(values) > 1 + _TOLERANCE:
            raise self.line.error("a probability must be from 0 to 1; correct it")
        return values

    def state(self, attribute: str, states: int) -> int:
        text = self.attributes.get(attribute, "").strip()
        if not (text.isdecimal() and len(text) < 10 and int(text) < states):
            raise self.line.error(f"{attribute} must be a state from 0 to {states - 1}; correct it")
        return int(text)


def read_model(file: Section) -> MarkovModel:
    root = _parse(file)
    symbols = [symbol for alphabet in root.all("alphabet") for symbol in alphabet.all("symbol")]
    letters = {s.attributes.get("code"): label_of("".join(s.text).strip()) for s in symbols}
    if letters != dict(zip("0123", LABELS[4], strict=True)):
        raise root.line.error(
            "this HMM's alphabet is not A, C, G and T, so it is no TFFM; use JASPAR's file"
        )
    if not 0 < (count := len(elements := root.all("state"))) <= MAX_HMM_STATES:
        raise root.line.error(f"this HMM has {count:,} states; a TFFM may have 4 to 256")
    states = sorted(elements, key=lambda state: state.state("id", count))
    transitions, emissions = np.zeros((count, count)), []
    for element in root.all("transition"):
        place = element.state("source", count), element.state("target", count)
        if transitions[place] or len(found := element.probabilities("probability")) != 1:
            raise element.line.error("a transition needs one probability, once; correct it")
        transitions[place] = found[0]
    leaving = transitions.sum(axis=1).tolist()
    for number, state in enumerate(states):
        if state.state("id", count) != number:
            raise state.line.error(f"expected the state {number}, and each id once; correct them")
        emissions.append(emitted := state.probabilities("discrete"))
        sums = [leaving[number], *(sum(emitted[i : i + 4]) for i in range(0, len(emitted), 4))]
        # After a letter that it never met, all four probabilities may be 0.
        if any(total and abs(total - 1) > _TOLERANCE for total in sums):
            raise state.line.error(
                f"the emissions or transitions of state {number} do not add up to 1; correct them"
            )
    initial = [s.as_probabilities(s.attributes.get("initial", "0"))[0] for s in states]
    if abs(sum(initial) - 1) > _TOLERANCE:
        raise root.line.error("the states' initial probabilities do not add up to 1; correct them")
    return MarkovModel(
        root.line, [s.line for s in states], np.array(initial), emissions, transitions
    )


def _parse(file: Section) -> _Element:
    from xml.parsers import expat  # seldom needed

    begin, *others = (match.start() for match in islice(SIGNATURE.finditer(file.text), 2))
    first_number = file.first_number + file.text.count("\n", 1, begin)
    start = Line(file.source, first_number, "")
    if others:
        raise start.error(
            "this XML has several HMMs, and a TFFM is one; give each a file of its own"
        )
    if (end := file.text.find("</HMM>", begin)) < 0:
        raise start.error("the XML has no </HMM>; is it cut off? Copy it again")
    if end - begin > MAX_CHARACTERS:
        raise start.error(
            f"this HMM has over {MAX_CHARACTERS:,} characters, far more than any TFFM"
        )
    parser, open_elements = expat.ParserCreate(), [_Element("", {}, file.source, first_number)]

    def enter(tag: str, attributes: dict[str, str]) -> None:
        number = first_number + parser.CurrentLineNumber - 1
        open_elements[-1].children.append(element := _Element(tag, attributes, file.source, number))
        open_elements.append(element)

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = enter, lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda text: open_elements[-1].text.append(text)
    try:
        parser.Parse(file.text[begin:end] + "</HMM>", True)
    except expat.ExpatError as error:
        problem = f"the XML is damaged ({expat.ErrorString(error.code)}); copy the file again"
        raise bad_line(file.source, first_number + error.lineno - 1, problem) from error
    return open_elements[0].children[0]
