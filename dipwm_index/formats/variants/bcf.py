"""BCF, which htslib turns into the lines of a VCF."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dipwm_index.errors import DataError, require_extra

#: Text that is not UTF-8 keeps its bytes, as it would in a VCF.
_ANY_BYTES = "surrogateescape"


def bcf_lines(content: Path | Iterator[bytes], name: str) -> Iterator[bytes]:
    """From a file, or from the blocks of a stream, which htslib can only read as a scratch copy."""
    pysam = require_extra("pysam", "bcf")
    # An open file, since htslib would take some names for addresses.
    with content.open("rb") if isinstance(content, Path) else tempfile.TemporaryFile() as raw:
        if not isinstance(content, Path):
            raw.writelines(content)
            raw.seek(0)
        verbosity, handler = pysam.set_verbosity(0), pysam.set_encoding_error_handler(_ANY_BYTES)
        try:
            file = pysam.VariantFile(raw)
            try:
                yield from str(file.header).encode(errors=_ANY_BYTES).splitlines()
                for record in file:
                    yield str(record).encode(errors=_ANY_BYTES).removesuffix(b"\n")
            finally:
                with suppress(OSError, TypeError):  # after a fault, closing fails too
                    file.close()
        except (OSError, ValueError, NotImplementedError) as error:
            raise DataError(f"{name}: the BCF file is cut off or damaged; copy it again") from error
        finally:
            pysam.set_verbosity(verbosity)
            pysam.set_encoding_error_handler(handler)
