"""Choose between the compiled kernels, in one of their instruction sets, and those in NumPy."""

import os
from functools import cache
from types import ModuleType

from dipwm_index.errors import UsageError, notice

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


def chosen_instruction_set() -> str:
    available = instruction_sets()
    wanted = os.environ.get(_VARIABLE, "").lower() or available[0]
    if wanted not in available:
        raise UsageError(
            f"{_VARIABLE}={wanted} cannot run here; choose from {', '.join(available)}"
        )
    return wanted


def tell_if_uncompiled() -> None:
    if instruction_sets() == [NO_NATIVE]:
        notice("the compiled part is missing, so this is slow; install again with a C compiler")


def kernels_for(instruction_set: str) -> ModuleType:
    """`_native`, or `numpy_twins`, which has the same functions except for the sieves."""
    if instruction_set == NO_NATIVE:
        from dipwm_index.kernels.fallback import pwm as numpy_twins

        return numpy_twins
    from dipwm_index.kernels import _native

    return _native


def fastest_kernels() -> ModuleType:
    """For the functions that take no instruction set."""
    return _kernels_if(os.environ.get(_VARIABLE, "").lower() != NO_NATIVE)


@cache
def _kernels_if(compiled: bool) -> ModuleType:
    return kernels_for(instruction_sets()[0] if compiled else NO_NATIVE)
