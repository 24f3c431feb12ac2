from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dipwm_index.kernels import fallback
from dipwm_index.kernels.dispatch import fastest_kernels
from dipwm_index.kernels.structs import NO_SCORE, Cells, JoinedNames, Style

pytestmark = pytest.mark.sanitize

BOTH = pytest.mark.parametrize("kernels", [fastest_kernels(), fallback], ids=["native", "fallback"])
SCORES = st.integers(-(10**17), 10**17) | st.integers(-99, 99).map(lambda n: n * 50_000_000)
PVALUES = st.floats(1e-300, 1) | st.builds(
    lambda n, e: n / 2.0**e, st.integers(1, 512), st.integers(9, 90)
)
ROWS = st.tuples(st.integers(1 - 2**63, 2**63 - 1), SCORES, PVALUES, st.binary(max_size=70))


@BOTH
@given(st.lists(ROWS, min_size=20, max_size=30))
def test_numbers_and_names_are_printed_as_python_would(kernels, rows):
    integers, scores, pvalues, names = zip(*rows, strict=True)
    columns = [
        Cells(Style.INTEGER, np.array(integers), b", "),
        Cells(Style.SCORE, np.array(scores), b", "),
        Cells(Style.PVALUE, np.array(pvalues), b", "),
        Cells(Style.NAME, np.arange(len(rows)), b", ", names=JoinedNames.of(names)),
    ]
    rounded = [
        Decimal(s).scaleb(-12).quantize(Decimal("0.0001"), ROUND_HALF_UP) + 0 for s in scores
    ]
    expected = (
        f"<{i}, {s}, {p:.3e}, ".encode() + n + b", "
        for (i, _, p, n), s in zip(rows, rounded, strict=True)
    )
    assert kernels.format_rows(b"<", columns, len(rows)) == b"".join(expected)


def test_pvalues_beside_a_tie_or_a_power_of_ten_are_rounded_as_python_would():
    digits = ["1", "1.0005", "1.2345", "2.5", "9.9985", "9.9995"]
    exact = np.array([float(f"{own}e-{exponent}") for own in digits for exponent in range(120)])
    values = np.concatenate([exact, np.nextafter(exact, 0), np.nextafter(exact, 99), [0, 5e-324]])
    values = np.append(values, 0.5 ** np.random.default_rng(0).uniform(0, 400, 50_000))
    printed = fastest_kernels().format_rows(b"", [Cells(Style.PVALUE, values, b" ")], len(values))
    assert printed.decode().split() == [f"{value:.3e}" for value in values.tolist()]


@BOTH
@pytest.mark.parametrize(
    ("style", "values", "printed"),
    [
        (Style.INTEGER, [NO_SCORE, 0], b"0"),
        (Style.SCORE, [NO_SCORE, 0], b"0.0000"),
        (Style.WORD, [b"", b"ACGT"], b"ACGT"),
        (Style.QUOTED_WORD, [b"", b"ACGT" * 4], b'"ACGTACGTACGTACGT"'),
    ],
)
def test_a_missing_value_is_printed_as_its_column_says(kernels, style, values, printed):
    for missing in b"NA", b"null", b"":
        column = Cells(style, np.array(values), b",", missing)
        assert kernels.format_rows(b"", [column], 2) == b"%s,%s," % (missing, printed)
