"""Broken versions of good files."""

from hypothesis import strategies as st

from dipwm_index import DataError
from dipwm_index.formats.motifs.motif_files import read_archive

_TROUBLE = [
    b"",
    b"\n",
    b"\r",
    b"\t",
    b" ",
    b">",
    b"@",
    b"+",
    b"-",
    b",",
    b";",
    b"#",
    b"\0",
    b"\xff",
]
_TROUBLE += [b"1e999", b"9" * 30, b"nan", b"0", b"A", b"//\n", b"\xff\xff\xff\xff", b"\xe2\x80\xa8"]


@st.composite
def damaged(draw, originals):
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        new = draw(st.sampled_from(_TROUBLE) | st.binary(max_size=4))
        gone = draw(st.sampled_from([0, 1, len(new), 20, len(content)]))
        content = content[:start] + new + content[start + gone :]
    return content


def assert_motifs_or_our_error(content):
    try:
        motifs = read_archive(content, "broken")
    except DataError as error:
        assert "broken" in str(error)  # noqa: PT017
    else:
        assert all(2 <= m.length <= 64 and m.scaled.lowest <= m.scaled.highest for m in motifs)
