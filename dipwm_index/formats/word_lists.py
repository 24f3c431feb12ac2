"""The words that `match` looks for: typed, in FASTA, or in a list or a table."""

import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import BinaryIO, cast

from dipwm_index.errors import DataError, DipwmIndexError, UsageError, notice, some_of
from dipwm_index.formats.delimited import NumberedLine, filled_lines, one_word
from dipwm_index.formats.streams import MAX_NAME, Source, read_whole, source_name, whole_text
from dipwm_index.formats.word_tables import named_words
from dipwm_index.kernels.letters import IUPAC
from dipwm_index.kernels.structs import MAX_WORD

#: One word, several, words by name, or a file: its path, or itself.
GivenWords = str | Iterable[str] | Mapping[str, str] | os.PathLike[str] | BinaryIO

MAX_WORDS = 200_000
MAX_WORD_BASES = 20_000_000
_MAX_FILE, _MAX_LINES = 64 << 20, 2_000_000

_CODES = IUPAC[1:] + "U"
_NO_CODE = re.compile(f"[^{_CODES}{_CODES.lower()}]")
_FILE_NAME = re.compile(r".{1,1000}\.(fa|fasta|fna|txt|tsv|csv|gz)", re.I)


@dataclass(frozen=True)
class Word:
    name: str
    #: IUPAC codes in capitals, with T for U.
    letters: bytes
    #: For messages: the file and line, if it came from one.
    place: str = ""

    @property
    def described(self) -> str:
        return f'{self.place}{": " * bool(self.place)}the word "{_shortened(self.name)}"'


def gather_words(given: GivenWords) -> list[Word]:
    """A word with no name of its own is named by its letters, as they were typed."""
    if file := word_file(given):
        return read_words(file)
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        given = [cast(str, given)]
    named = given.items() if isinstance(given, Mapping) else ((text, text) for text in given)
    words = _within_limits((_typed(str(name), text) for name, text in named), UsageError, "there")
    if not words:
        raise UsageError("no word given; pass at least one")
    return words


def word_file(given: GivenWords) -> Source | None:
    if isinstance(given, io.TextIOBase):
        raise UsageError('the words are in a file that is open as text; open it with "rb"')
    return cast(Source, given) if isinstance(given, os.PathLike | io.IOBase) else None


def read_words(source: Source) -> list[Word]:
    name = source_name(source)
    text = whole_text(read_whole(source, _MAX_FILE), name)
    if text.count("\n") > _MAX_LINES:
        raise DataError(f"{name} has over {_MAX_LINES:,} lines; is it the sequence to search?")
    lines = filled_lines(text)
    is_fasta = any(line.lstrip().startswith(">") for _, line in lines)
    words = _within_limits((_from_fasta if is_fasta else _from_table)(lines, name), DataError, name)
    if not words:
        raise DataError(f"{name} holds no word; expected FASTA, or a word on each line")
    return words


def without_repeats(words: Iterable[Word]) -> list[Word]:
    """The same letters under the same name would only double each row."""
    kept = list({(word.name, word.letters): word for word in words}.values())
    if shared := [name for name, count in Counter(w.name for w in kept).items() if count > 1]:
        notice(f"different words share a name, so their rows look alike: {some_of(shared)}")
    return kept


def pam_codes(text: object, option: str) -> bytes:
    if not isinstance(text, str):
        raise UsageError(f"{option} must be a str, not {type(text).__name__}; try str()")
    return _letters(text, option, UsageError)


def _typed(name: str, text: object) -> Word:
    if not isinstance(text, str):
        raise UsageError(f"a word must be a str, not {type(text).__name__}; try str()")
    if _FILE_NAME.fullmatch(text):
        raise UsageError(f'"{text}" looks like a file name; pass it with `Path(...)`')
    word = Word(name, _letters(text, "", UsageError))
    return _checked(word, UsageError)


def _from_fasta(numbered: list[NumberedLine], source: str) -> Iterator[Word]:
    lines = [(f"{source}, line {number}", line.strip()) for number, line in numbered]
    lines = [line for line in lines if not line[1].startswith(("#", ";"))]
    if not lines[0][1].startswith(">"):
        raise DataError(f"{lines[0][0]}: this has no header; put a line such as >name above it")
    firsts = [number for number, (_, line) in enumerate(lines) if line.startswith(">")]
    for first, end in zip(firsts, [*firsts[1:], len(lines)], strict=True):
        (place, header), *body = lines[first:end]
        letters = b"".join(_letters("".join(text.split()), at, DataError) for at, text in body)
        name = (header[1:].split() or [letters.decode()])[0]
        yield _checked(Word(name, letters, place), DataError)


def _from_table(lines: list[NumberedLine], source: str) -> Iterator[Word]:
    for number, name, text in named_words(lines, source):
        place = f"{source}, line {number}"
        letters = _letters("".join(text.split()), place, DataError)
        yield _checked(Word(one_word(name or text), letters, place), DataError)


def _letters(text: str, place: str, error: type[DipwmIndexError]) -> bytes:
    if bad := _NO_CODE.search(text):
        raise error(
            f'{place}{": " * bool(place)}{bad[0]!r}, at {bad.end()} in "{_shortened(text)}", is no '
            "IUPAC code; use A, C, G, T or U, or N, R, Y, S, W, K, M, B, D, H or V for a choice"
        )
    return text.upper().replace("U", "T").encode()


def _checked(word: Word, error: type[DipwmIndexError]) -> Word:
    if not word.letters:
        raise error(f"{word.described} is empty; give it letters, or leave it out")
    if len(word.letters) > MAX_WORD:
        raise error(
            f"{word.described} has {len(word.letters):,} letters, over the limit of {MAX_WORD:,}; "
            "is it the sequence to search?"
        )
    if len(word.name) > max(MAX_NAME, len(word.letters)):
        raise error(f"{word.described} has a name of over {MAX_NAME:,} characters; shorten it")
    return word


def _within_limits(words: Iterable[Word], error: type[DipwmIndexError], source: str) -> list[Word]:
    kept, letters = [], 0
    for word in words:
        kept.append(word)
        letters += len(word.letters)
        if len(kept) > MAX_WORDS or letters > MAX_WORD_BASES:
            raise error(
                f"{source} {'are' if error is UsageError else 'has'} over {MAX_WORDS:,} words or "
                f"{MAX_WORD_BASES:,} letters to look for; search for a part of them at a time"
            )
    return kept


def _shortened(text: str) -> str:
    return text if len(text) <= 40 else f"{text[:37]}..."
