"""Choose between the compiled kernels, in one of their instruction sets, and those in NumPy."""

import os
from functools import cache

from dipwm_index.errors import UsageError, notice
from dipwm_index.kernels.interface import Kernels

#: In place of an instruction set: no compiled code at all.
NO_NATIVE = "none"
_VARIABLE = "DIPWM_INDEX_SIMD"
HOW_TO_COMPILE = "install a wheel, or again with a C compiler"


def instruction_sets() -> list[str]:
    """Those that can be used here, fastest first."""
    try:
        import dipwm_index.kernels._native as native
    except ImportError:
        return [NO_NATIVE]
    return [*native.instruction_sets(), NO_NATIVE]


def chosen_kernels() -> Kernels:
    return _bound_to(_chosen_set())


def kernels_in_use() -> str:
    """In words that let a slow install be seen."""
    fastest, chosen = instruction_sets()[0], _chosen_set()
    if fastest == NO_NATIVE:
        return f"{chosen} (the compiled part is missing, so this is slow; {HOW_TO_COMPILE})"
    if chosen != fastest:
        return f"{chosen} (set by {_VARIABLE}; {fastest} would be faster)"
    return f"{chosen} (compiled, {'but without' if chosen == 'portable' else 'with'} SIMD)"


def fastest_kernels() -> Kernels:
    """For set-up and text, where a choice is only between compiled code and none."""
    return _fastest_if(os.environ.get(_VARIABLE, "").lower() != NO_NATIVE)


def tell_if_uncompiled() -> None:
    if instruction_sets() == [NO_NATIVE]:
        notice(f"the compiled part is missing, so this is slow; {HOW_TO_COMPILE}")


def _chosen_set() -> str:
    """The fastest, unless the environment names an instruction set."""
    available = instruction_sets()
    wanted = os.environ.get(_VARIABLE, "").lower() or available[0]
    if wanted not in available:
        raise UsageError(
            f"{_VARIABLE}={wanted} cannot run here; choose from {', '.join(available)}"
        )
    return wanted


@cache
def _fastest_if(compiled: bool) -> Kernels:
    return _bound_to(instruction_sets()[0] if compiled else NO_NATIVE)


def _bound_to(instruction_set: str) -> Kernels:
    if instruction_set == NO_NATIVE:
        from dipwm_index.kernels import fallback

        return fallback
    from dipwm_index.kernels._native import NativeKernels

    return NativeKernels(instruction_set)
