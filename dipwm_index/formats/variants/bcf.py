"""BCF, which htslib turns into the lines of a VCF."""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dipwm_index.errors import DataError, require_extra

#: Text that is not UTF-8 keeps its bytes, as it would in a VCF.
_ANY_BYTES = "surrogateescape"


def bcf_lines(content: Path | Iterator[bytes], name: str) -> Iterator[bytes]:
    """From a file, or from the blocks of a stream, which htslib can only read as a scratch copy."""
    with _opened(content, name) as file:
        yield from str(file.header).encode(errors=_ANY_BYTES).splitlines()
        yield from map(_line, file)


def bcf_lines_between(path: Path, begin_and_end: Iterable[tuple[int, int]]) -> Iterator[bytes]:
    """The records between these virtual offsets of BGZF."""
    with _opened(path, str(path), seeking=True) as file:
        for begin, end in begin_and_end:
            file.seek(begin)
            while file.tell() < end and (record := next(file, None)) is not None:
                yield _line(record)


def bcf_contigs(path: Path) -> dict[int, bytes]:
    """By the numbers that the records and the index have for them."""
    with _opened(path, str(path)) as file:
        return {c.id: c.name.encode(errors=_ANY_BYTES) for c in file.header.contigs.values()}


def _line(record: object) -> bytes:
    return str(record).encode(errors=_ANY_BYTES).removesuffix(b"\n")


@contextmanager
def _opened(content: Path | Iterator[bytes], name: str, *, seeking: bool = False) -> Iterator[Any]:
    if sys.platform == "win32":
        raise DataError(
            f"{name} is BCF, which needs pysam, and Windows has none; "
            "make a VCF of it with `bcftools view -Oz`, or work under WSL"
        )
    pysam = require_extra("pysam", "bcf")
    # htslib would take some relative paths for addresses; but it cannot seek in an open file.
    with content.open("rb") if isinstance(content, Path) else tempfile.TemporaryFile() as raw:
        if not isinstance(content, Path):
            raw.writelines(content)
            raw.seek(0)
        verbosity, handler = pysam.set_verbosity(0), pysam.set_encoding_error_handler(_ANY_BYTES)
        try:
            file = pysam.VariantFile(Path(raw.name).resolve() if seeking else raw)
            try:
                yield file
            finally:
                with suppress(OSError, TypeError):  # after a fault, closing fails too
                    file.close()
        except (OSError, ValueError, NotImplementedError) as error:
            raise DataError(f"{name}: the BCF file is cut off or damaged; copy it again") from error
        finally:
            pysam.set_verbosity(verbosity)
            pysam.set_encoding_error_handler(handler)
