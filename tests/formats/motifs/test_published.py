"""HOCOMOCO 12 and JASPAR: from pyjaspar, and from a server on loopback."""

import gzip
import json
import sys
import tarfile
from pathlib import Path, PurePath

import numpy as np
import pytest
from pyjaspar import jaspardb
from support.examples import archive_of, grid

from dipwm_index import DataError, Index, build_index
from dipwm_index.formats.motifs.annotation import parse_annotation
from dipwm_index.formats.motifs.published import fetch_collection
from dipwm_index.motif.collection import COLLECTIONS

QUICK = "--ratio", 1
FACTORS = {"PO5F1": ("POU5F1", ["OCT3", "OCT4"]), "COE1": ("EBF1", None)}


def jaspar_motifs(year, taxon="vertebrates"):
    return jaspardb(release=f"JASPAR{year}").fetch_motifs(collection="CORE", tax_group=[taxon])


def jaspar_path(year, taxon="vertebrates"):
    return f"/download/data/{year}/CORE/JASPAR{year}_CORE_{taxon}_non-redundant_pfms_transfac.txt"


def as_on_the_site(motifs):
    """In the layout of JASPAR's own TRANSFAC files."""
    return "".join(
        f"AC {m.matrix_id}\nXX\nID {m.name}\nXX\nDE {m.matrix_id} {m.name} ; From JASPAR\n"
        "PO\tA\tC\tG\tT\n"
        + grid([f"{n + 1:02}", *(m.counts[a][n] for a in "ACGT")] for n in range(m.length))
        + f"XX\nCC tax_group:{m.tax_group}\nCC tf_family:{'; '.join(m.tf_family or [])}\nXX\n//\n"
        for m in motifs
    ).encode()


def annotation(ids):
    """Made up, with the keys of HOCOMOCO's."""
    lines = []
    for name in ids:
        gene, synonyms = FACTORS.get(short := name.split(".")[0], (short, []))
        species = {"HUMAN": {"gene_symbol": gene, "gene_synonyms": synonyms}}
        species["MOUSE"] = {"gene_symbol": gene.capitalize(), "gene_synonyms": []}
        facts = {"tfclass_family": f"{gene} family", "species": species}
        lines.append(json.dumps({"name": name, "length": 4, "masterlist_info": facts}) + "\n")
    return "".join(lines).encode()


def serve_hocomoco(server, version, archive, ids):
    start = f"/final_bundle/hocomoco{version}/H{version}CORE/H{version}CORE"
    server.files[f"{start}_pwm.tar.gz"] = archive
    for species in ("", "-MOUSE"):
        server.files[f"{start}{species}_annotation.jsonl"] = annotation(ids)


def small_hocomoco(server, version=12):
    ids = [f"{name}.H{version}CORE.0.P.B" for name in ("COE1", "PO5F1", "ZN1")]
    rows = np.random.default_rng(0).normal(size=(3, 6, 4)).round(3)
    files = {f"pwm/{name}.pwm": f">{name}\n{grid(w)}" for name, w in zip(ids, rows, strict=True)}
    serve_hocomoco(server, version, gzip.compress(archive_of(files)), ids[:2])
    return ids


@pytest.fixture
def no_pyjaspar(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyjaspar", None)


def test_jaspar_builds_with_no_network_and_has_its_frequencies(cli):
    built = cli("build", "--collection", "jaspar2026", *QUICK)
    assert "1,019 motifs" in built.err
    assert "CC BY 4.0; cite Ovek Baydar et al. 2026" in built.err
    with Index.open() as index:
        found = {info.name: info for info in index.info(collection="jaspar2026")}
        assert [info.name for info in index.info("JUN")] == ["MA0488.2", "MA0489.3"]
    assert found["MA0099.4"].family == "Fos-related; Jun-related"
    for motif in jaspar_motifs(2026):
        counts, info = np.array([motif.counts[a] for a in "ACGT"]).T, found.pop(motif.matrix_id)
        sites = counts.sum(axis=1, keepdims=True)
        right = (counts + np.log(sites) / 4) / (sites + np.log(sites))
        np.testing.assert_allclose(info.frequencies, right, atol=1e-9)
        assert info.gene == motif.name
    assert found == {}


@pytest.mark.parametrize(("name", "size"), [("jaspar2024", 879), ("jaspar2026-plants", 927)])
def test_the_download_of_jaspar_gives_what_pyjaspar_does(loopback, monkeypatch, name, size):
    def facts(motifs):
        return {m.name: (m.gene, m.family, m.collection, m.weights.tolist()) for m in motifs}

    collection = COLLECTIONS[name]
    installed = facts(fetch_collection(collection, "human", None))
    assert (len(installed), loopback.requests) == (size, 0)
    loopback.files[jaspar_path(*collection)] = as_on_the_site(jaspar_motifs(*collection))
    monkeypatch.setitem(sys.modules, "pyjaspar", None)
    for _ in range(2):
        assert facts(fetch_collection(collection, "human", None)) == installed
    assert loopback.requests == 1


def test_a_pyjaspar_older_than_the_collection_gives_way_to_the_download(loopback, cli, monkeypatch):
    loopback.files[jaspar_path(2026)] = as_on_the_site(jaspar_motifs(2026)[:30])
    monkeypatch.setattr("pyjaspar.jaspar_releases", {"JASPAR2024": "JASPAR2024.sqlite"})
    assert "30 motifs" in cli("build", "--collection", "jaspar2026", *QUICK).err
    assert loopback.requests == 1


def test_jaspar_cut_off_with_no_stated_length_is_never_used(loopback, no_pyjaspar, cli):
    whole = as_on_the_site(jaspar_motifs(2026, "fungi")[:3])
    loopback.files[jaspar_path(2026)] = whole[: whole.rindex(b"\n05\t")]
    loopback.faults = ["no stated length"] * 7
    cli("build", "--collection", "jaspar2026").failed(1, "cut off")
    assert not list(Path().rglob("JASPAR*"))


def test_a_failed_download_names_the_file_which_then_builds_the_collection(no_pyjaspar, cli):
    address = "https://jaspar.elixir.no" + jaspar_path(2026, "fungi")
    cli("build", "--collection", "jaspar2026-fungi").failed(1, address, "'.[jaspar]'", "build PATH")
    cli("build", "--collection=hocomoco13").failed(1, "H13CORE_pwm.tar.gz", "_annotation.jsonl")
    assert not Path("index.sqlite").exists()
    Path(file := PurePath(address).name).write_bytes(as_on_the_site(jaspar_motifs(2026, "fungi")))
    assert cli("build", file, *QUICK).status == 0
    assert len(cli("counts", "--collection", "jaspar2026-fungi").rows) == 193


def test_all_of_hocomoco_12_builds_from_a_mirror(loopback, data, cli):
    archive = data / "hocomoco/other-forms/hocomoco_12_core_pwm.tar.gz"
    with tarfile.open(archive) as tar:
        ids = [PurePath(name).stem for name in tar.getnames() if name.endswith(".pwm")]
    serve_hocomoco(loopback, 12, archive.read_bytes(), ids)
    assert "1,443 motifs" in cli("build", "--collection", "hocomoco12", *QUICK).err
    rows = cli("info", "--motif", "OCT4", "--format", "tsv").rows
    assert [row["motif"] for row in rows] == sorted(n for n in ids if n.startswith("PO5F1."))
    assert {(row["gene"], row["family"], row["synonyms"], row["collection"]) for row in rows} == {
        ("POU5F1", "POU5F1 family", "OCT3,OCT4", "hocomoco12")
    }


@pytest.mark.parametrize(("version", "species"), [(12, "human"), (13, "mouse"), (14, "human")])
def test_an_annotation_may_lack_motifs_and_gives_the_genes_of_the_species(
    loopback, cli, version, species
):
    ids = small_hocomoco(loopback, version)
    built = cli("build", "--collection", f"hocomoco{version}", "--species", species, *QUICK)
    assert f"no gene for {ids[2]}" in built.err
    genes = ["EBF1", "POU5F1", ""] if species == "human" else ["Ebf1", "Pou5f1", ""]
    assert [row["gene"] for row in cli("info", "--format", "tsv").rows] == genes
    assert [row["motif"] for row in cli("counts", "--motif", "ZN1,ebf1").rows] == ids[::2]


def test_without_its_annotation_a_collection_builds_and_gets_its_genes_later(loopback, cli):
    ids = small_hocomoco(loopback)
    genes = loopback.files.pop(next(path for path in loopback.files if "CORE_annot" in path))
    assert "H12CORE_annotation.jsonl by hand" in cli("build", "--collection=hocomoco12", *QUICK).err
    Path("genes.jsonl").write_bytes(genes)
    again = cli("build", "--collection=hocomoco12", "--annotation=genes.jsonl", *QUICK)
    assert "(0 new)" in again.err
    assert cli("counts", "--motif", "OCT3").rows[0]["motif"] == ids[1]


@pytest.mark.parametrize("together", [True, False])
def test_two_releases_share_a_motif_and_both_its_genes_select_it(together):
    options = {"motifs": "MA0449.1", "ratio": 1}
    both = ["jaspar2024-insects", "jaspar2026-insects"]
    for collection in [both[::-1]] if together else both:
        assert build_index(collection=collection, **options).motifs == 1
    with Index.open() as index:
        assert (index.motif("h").gene, index.motif("hry").collection) == ("hry", ",".join(both))


def test_collections_files_and_the_demo_go_into_one_index(loopback, cli):
    small_hocomoco(loopback)
    Path("m.jaspar").write_text(">mine\nA [9 0 0]\nC [0 9 0]\nG [0 0 9]\nT [1 1 1]\n")
    choice = "--collection=hocomoco12", "--collection=jaspar2026-fungi", "--demo", "m.jaspar"
    assert "203 motifs" in cli("build", *choice, *QUICK).err
    listed = cli("info").out
    assert listed.split("\n")[0].split()[-1] == "collection"
    assert "hocomoco12: 3 motifs. HOCOMOCO asks to be treated as CC BY; cite Vorontsov" in listed
    assert "jaspar2026-fungi: 193 motifs. JASPAR is under CC BY 4.0" in listed
    assert "POU5F1 family" in cli("info", "--motif", "PO5F1").out


def test_a_wrong_choice_is_refused_before_any_download(loopback, cli):
    cli("build", "--collection", "hocomoco9").failed(2, "hocomoco11", "jaspar2026")
    cli("build", "--collection", "jaspar2026", "--species", "mouse").failed(2, "--species")
    cli("build", "--collection", "hocomoco12", "--species", "yeast").failed(2, "human, mouse")
    assert loopback.requests == 0


def test_the_table_of_hocomoco_11_gives_the_families(human):
    (info,) = human.info("AR")
    assert (info.family, info.collection) == ("Steroid hormone receptors (NR3)", "hocomoco11")


def test_a_bad_line_of_an_annotation_is_named():
    with pytest.raises(DataError, match=r"a\.jsonl, line 3: .*download the file again"):
        parse_annotation(annotation(["A.1", "B.1", "C.1"])[:-20], "a.jsonl")


@pytest.mark.parametrize("gap", [" ", "  ", "\xa0"])
def test_a_transfac_file_gives_its_family_whatever_the_gap(gap):
    rows = "01 9 0 0 1\n02 0 9 0 1\n03 0 0 9 1\n"
    Path("m.txt").write_text(f"ID m\nP0 A C G T\n{rows}XX\nCC{gap}tf_family:Ets-related\n//\n")
    assert Index.from_matrix("m.txt").motif("m").family == "Ets-related"
