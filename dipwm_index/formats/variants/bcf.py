"""BCF, which htslib turns into the lines of a VCF."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dipwm_index.errors import DataError, require_extra


def bcf_lines(content: Path | Iterator[bytes], name: str) -> Iterator[bytes]:
    """From a file, or from the blocks of a stream, which htslib can only read as a scratch copy."""
    pysam = require_extra("pysam", "bcf")
    if not isinstance(content, Path):
        with tempfile.NamedTemporaryFile(prefix="dipwm-index-") as copy:
            copy.writelines(content)
            copy.flush()
            yield from bcf_lines(Path(copy.name), name)
        return
    verbosity = pysam.set_verbosity(0)
    try:
        # An open file, since htslib would take some names for addresses.
        with content.open("rb") as raw:
            file = pysam.VariantFile(raw)
            try:
                yield from str(file.header).encode().splitlines()
                yield from (str(record).encode().removesuffix(b"\n") for record in file)
            finally:
                with suppress(OSError, TypeError):  # after a fault, closing fails too
                    file.close()
    except (OSError, ValueError, NotImplementedError) as error:
        raise DataError(f"{name}: the BCF file is cut off or damaged; copy it again") from error
    finally:
        pysam.set_verbosity(verbosity)
