from collections.abc import Callable

from dipwm_index.kernels import interface

#: From the name of an instruction set.
NativeKernels: Callable[[str], interface.NativeKernels]

def instruction_sets() -> list[str]:
    """Those that this build and this processor have, fastest first."""
