import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support.emulation import SOURCES

from dipwm_index.kernels import letters, structs


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_python_has_the_constants_and_struct_layouts_of_the_c_headers():
    headers = "kernels", "match/match", "common_words/common_words", "pwm/setup"
    header = "".join((SOURCES / f"{name}.h").read_text() for name in headers)
    constants = vars(structs) | {"INVALID": letters.INVALID_PAIR}
    facts = {name: constants[name] for name in re.findall(r"\b([A-Z_]+) = ", header)}
    facts |= {metric.name: metric.value for metric in (*structs.Metric, *structs.Style)}
    for name in (
        "Pattern",
        "Row",
        "Prefilter",
        "PatternCore",
        "Query",
        "Seed",
        "Node",
        "SearchParameters",
    ):
        layout = getattr(structs, re.sub("(?<=.)(?=[A-Z])", "_", name).upper())
        facts[f"sizeof({name})"] = layout.itemsize
        facts |= {f"offsetof({name}, {field})": at for field, (_, at) in layout.fields.items()}
    checks = (f'_Static_assert({fact} == {value}, "{fact}");' for fact, value in facts.items())
    Path("check.c").write_text("\n".join(['#include "kernels.h"', *checks]))
    assert "PADDING" in facts
    subprocess.run(["cc", "-fsyntax-only", f"-I{SOURCES}", "check.c"], check=True)
