"""A VCF's record with REF and one ALT exchanged, in its genotypes too."""

import re

from dipwm_index.formats.variants.header import TITLES, Header

_REF, _INFO, _FORMAT = map(TITLES.index, ("REF", "INFO", "FORMAT"))
_GENOTYPES = b"GT", b"PGT"
#: Those that the specification reserves, and that so may be undeclared; and Beagle's dosage.
_BY_ALLELE = set(b"AC AF AD ADF ADR CIGAR EC GL GP PL PP DS".split())
_EXCHANGED = bytes.maketrans(b"01", b"10")


class Swapper:
    """What has a value for each allele or genotype would now be wrong, so it goes."""

    def __init__(self, header: Header) -> None:
        self._stale = [
            _BY_ALLELE
            | {k for k, n in header.declared_numbers(kind).items() if n in (b"A", b"R", b"G")}
            for kind in (b"INFO", b"FORMAT")
        ]

    def __call__(self, line: bytes, ref: bytes, alts: bytes, allele: int) -> bytes:
        """`ref` and `alts` are the new ones, and `allele` is the old number of that REF."""
        cells = line.split(b"\t", _FORMAT + 1)
        cells[_REF : _REF + 2] = ref, alts
        if len(cells) > _INFO:
            fields = cells[_INFO].split(b";")
            kept = [field for field in fields if field.partition(b"=")[0] not in self._stale[0]]
            cells[_INFO] = b";".join(kept) or b"."
        if len(cells) > _FORMAT + 1:
            if cells[_FORMAT] == b"GT" and b"," not in alts:
                cells[-1] = cells[-1].translate(_EXCHANGED)
            else:
                cells[_FORMAT:] = self._samples(cells[_FORMAT], cells[-1].split(b"\t"), allele)
        return b"\t".join(cells)

    def _samples(self, format: bytes, samples: list[bytes], allele: int) -> list[bytes]:
        numbers = {b"0": b"%d" % allele, b"%d" % allele: b"0"}
        keys = format.upper().split(b":")
        # GATK's PGT has 1 for any ALT.
        stale = self._stale[1] | ({b"PGT", b"PID"} if allele > 1 else set())

        def swapped(key: bytes, value: bytes) -> bytes:
            if key in _GENOTYPES:
                return re.sub(rb"\d+", lambda found: numbers.get(found[0], found[0]), value)
            return value

        def sample(cell: bytes) -> bytes:
            pairs = zip(keys, cell.split(b":"), strict=False)
            return b":".join(swapped(*pair) for pair in pairs if pair[0] not in stale) or b"."

        kept = [key for key in format.split(b":") if key.upper() not in stale]
        changed = {cell: sample(cell) for cell in set(samples)}
        return [b":".join(kept) or b".", *map(changed.__getitem__, samples)]
