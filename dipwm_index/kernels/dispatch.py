"""Choose between the compiled kernels, in one of their instruction sets, and those in NumPy."""

import os
from functools import cache

from dipwm_index.errors import UsageError, notice
from dipwm_index.kernels.interface import Kernels

#: In place of an instruction set: no compiled code at all.
NO_NATIVE = "none"
_VARIABLE = "DIPWM_INDEX_SIMD"


def instruction_sets() -> list[str]:
    """Those that can be used here, fastest first."""
    try:
        import dipwm_index.kernels._native as native
    except ImportError:
        return [NO_NATIVE]
    return [*native.instruction_sets(), NO_NATIVE]


def chosen_kernels() -> Kernels:
    """The fastest, unless the environment names an instruction set."""
    available = instruction_sets()
    wanted = os.environ.get(_VARIABLE, "").lower() or available[0]
    if wanted not in available:
        raise UsageError(
            f"{_VARIABLE}={wanted} cannot run here; choose from {', '.join(available)}"
        )
    return _bound_to(wanted)


def fastest_kernels() -> Kernels:
    """For set-up and text, where a choice is only between compiled code and none."""
    return _fastest_if(os.environ.get(_VARIABLE, "").lower() != NO_NATIVE)


def tell_if_uncompiled() -> None:
    if instruction_sets() == [NO_NATIVE]:
        notice("the compiled part is missing, so this is slow; install again with a C compiler")


@cache
def _fastest_if(compiled: bool) -> Kernels:
    return _bound_to(instruction_sets()[0] if compiled else NO_NATIVE)


def _bound_to(instruction_set: str) -> Kernels:
    if instruction_set == NO_NATIVE:
        from dipwm_index.kernels import fallback

        return fallback
    from dipwm_index.kernels._native import NativeKernels

    return NativeKernels(instruction_set)
