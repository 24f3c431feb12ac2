"""Read a long text where it lies. To copy it would take as long as to scan it."""

import numpy as np

from dipwm_index.kernels.dispatch import fastest_kernels


class _Ascii:
    """Shows NumPy the bytes of a `str`, and keeps that alive for as long as they are in use."""

    def __init__(self, text: str, address: int) -> None:
        self._text = text
        self.__array_interface__ = {
            "version": 3,
            "typestr": "|u1",
            "shape": (len(text),),
            "data": (address, True),
        }


def bytes_in_place(text: str | bytes | bytearray) -> memoryview | None:
    """None unless the text has a byte for each character, and cannot change."""
    if isinstance(text, bytes):
        return memoryview(text)
    address_of = getattr(fastest_kernels(), "address_of", None)
    if isinstance(text, str) and text.isascii() and address_of:
        return np.asarray(_Ascii(text, address_of(text))).data
    return None
