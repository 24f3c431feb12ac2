"""Models that cannot be read, told by name."""

import re

from dipwm_index.errors import DataError
from dipwm_index.formats.motifs.sections import Section
from dipwm_index.formats.streams import refuse_markup

_PROFILE_HMM = re.compile(r"\A\s*(?:HMMER\d|HHsearch \d|INFERNAL\d)")
_JSTACS = re.compile(r"de\.jstacs\.|<gendismix-classifier>")
_XML = re.compile(
    r"\A\s*<\?xml[^>]*>(?:\s*<[?!][^>]*>)*+\s*<(?!html|Error\b)([\w:.-]{1,40})", re.IGNORECASE
)
_CURE = "use a PWM, a di-PWM, a TFFM or a BaMM of the same factor"


def refuse_foreign(file: Section) -> None:
    if file.has(_PROFILE_HMM):
        raise DataError(
            f"{file.source} is a profile HMM, whose sites may have gaps; "
            f"search with nhmmer, or {_CURE}"
        )
    if file.text[:4096].lstrip().startswith("<") and file.has(_JSTACS):
        raise DataError(
            f"{file.source} is a model of Jstacs, such as a Slim model, whose letters may depend "
            f"on distant ones; scan with Jstacs, or {_CURE}"
        )
    if found := _XML.match(file.head.text):
        raise DataError(
            f"{file.source} is XML of the kind <{found[1]}>, which is neither a TFFM nor MEME's "
            "output; pass one of those, or a matrix as text"
        )
    refuse_markup(file.text[:4096].encode(), file.source)
