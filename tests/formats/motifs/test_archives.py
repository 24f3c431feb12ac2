import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.damage import damaged
from support.examples import archive_of, matrix_text, random_weights
from support.platforms import needs_posix

from dipwm_index import DataError
from dipwm_index.formats.motifs import archives
from dipwm_index.formats.motifs.motif_files import read_archive, read_motifs

M, N = (matrix_text(name, random_weights(4, seed)) for seed, name in enumerate("MN"))


def zip_of(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, method)
    return buffer.getvalue()


PACKERS = pytest.mark.parametrize(
    "pack", [zip_of, lambda members: gzip.compress(archive_of(members))], ids=["zip", "tar.gz"]
)


def names_in(content, **options):
    Path("archive").write_bytes(content)
    return [motif.name for motif in read_motifs(["archive"], **options)]


@PACKERS
def test_an_archive_is_read_in_memory_whatever_its_folders(pack, tmp_path):
    members = {"../a.dpwm": M, "/x/y/b.dpwm": N, "README": "Hello", "__MACOSX/._a.dpwm": "\0"}
    assert names_in(pack(members)) == ["M", "N"]
    assert [path.name for path in tmp_path.iterdir()] == ["archive"]
    assert not (tmp_path.parent / "a.dpwm").exists()


@PACKERS
def test_a_bad_member_is_named_and_may_be_skipped(pack):
    content = pack({"a.dpwm": M, "x/b.dpwm": N + "1 2\n"})
    with pytest.raises(DataError, match=r"archive/x/b\.dpwm, line 5"):
        names_in(content)
    assert names_in(content, skip_invalid=True) == names_in(content, names="M") == ["M"]


@PACKERS
def test_the_unpacked_size_and_the_members_have_limits(pack, monkeypatch):
    monkeypatch.setattr(archives, "MAX_MOTIF_BYTES", 1 << 20)
    monkeypatch.setattr(archives, "MAX_MEMBERS", 3)
    with pytest.raises(DataError, match="limit of 1 MiB"):
        names_in(pack(dict.fromkeys("ab", " " * 600_000)))
    with pytest.raises(DataError, match="limit of 3 members"):
        names_in(pack(dict.fromkeys("abcd", M)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zip_of({"a": M})[:-9], "cut off or damaged"),
        (zip_of({"a.zip": zip_of({"a": M})}), "archive in an archive"),
        (zip_of({"[Content_Types].xml": ""}), "Office document"),
        (zip_of({"a": M}, zipfile.ZIP_BZIP2), "unusual compression"),
        (zip_of({"a.gz": gzip.compress(bytes(65 << 20), 1)}), "limit of 64 MiB"),
        (zip_of({}), "found no motif"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_archive_is_refused_with_the_cause(content, message):
    with pytest.raises(DataError, match=message):
        names_in(content)


@given(st.lists(damaged([zip_of({"a": M, "b/c": N})]), min_size=20, max_size=20))
def test_a_broken_zip_gives_motifs_or_our_error(contents):
    for content in contents:
        try:
            assert {motif.name for motif in read_archive(content, "broken")} <= {"M", "N"}
        except DataError as error:
            assert "broken" in str(error)  # noqa: PT017


BARE = M.partition("\n")[2]


def test_links_in_a_tar_are_read_or_named(caplog):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, kind, target in [
            ("x/soft.dpwm", tarfile.SYMTYPE, "../.store/a"),
            ("x/hard.dpwm", tarfile.LNKTYPE, "./.store/a"),
            ("chain.dpwm", tarfile.SYMTYPE, "x/soft.dpwm"),
            ("loop.dpwm", tarfile.SYMTYPE, "loop.dpwm"),
            ("outside.dpwm", tarfile.SYMTYPE, str(Path("n.dpwm").absolute())),
        ]:
            link = tarfile.TarInfo(name)
            link.type, link.linkname = kind, target
            archive.addfile(link)
        member = tarfile.TarInfo(".store/a")
        member.size = len(BARE)
        archive.addfile(member, io.BytesIO(BARE.encode()))
    Path("n.dpwm").write_text(N)
    assert names_in(buffer.getvalue()) == ["chain", "hard", "soft"]
    assert "links that lead to no file in it: loop.dpwm, outside.dpwm" in caplog.text


def test_a_link_in_a_zip_is_read():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("x/a.dpwm", BARE)
        (link := zipfile.ZipInfo("b.dpwm")).external_attr = 0o120777 << 16
        archive.writestr(link, "x/a.dpwm")
    assert names_in(buffer.getvalue()) == ["a", "b"]


@needs_posix
def test_links_in_a_folder_are_read_or_named(caplog):
    for folder, text in ("top", M), ("other", N):
        Path(folder).mkdir()
        Path(folder, "m.dpwm").write_text(text)
    for name, target in ("linked", "../other"), ("loop", "."), ("gone.dpwm", "nothing"):
        Path("top", name).symlink_to(target)
    assert [motif.name for motif in read_motifs(["top"])] == ["M", "N"]
    assert "links that lead to no file: top/gone.dpwm" in caplog.text


@PACKERS
def test_cisbps_table_gives_a_motif_all_its_factors_the_measured_one_first(pack):
    table = "TF_ID\tMotif_ID\tTF_Name\tTF_Status\nT1\tM1\tGATA2\tI\nT2\tM1\tGATA1\tD\nT3\t.\tX\tN\n"
    Path("archive").write_bytes(pack({"pwms/M1.txt": BARE, "TF_Information.txt": table}))
    for name in "GATA1", "GATA2":
        assert [(m.name, m.gene) for m in read_motifs(["archive"], names=name)] == [("M1", "GATA1")]
