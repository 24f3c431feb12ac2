"""The manual's examples run, and it leaves nothing out."""

import gzip
import inspect
import os
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from operator import attrgetter
from pathlib import Path

import pytest
from support.commands import every_command
from support.examples import grid, random_dna, write_motifs
from support.peaks import TATA, fasta, planted, random_peaks
from support.platforms import require_posix
from support.release import members_of
from typer.core import TyperOption

import dipwm_index

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NEEDS_NETWORK = re.compile(r"(pip install|scripts/\w+\.sh|dipwm-index build *(#|$))")
#: Real motifs, or a file of which the example shows the results.
NEEDS_DATA = re.compile(
    r"--motif|--all|--matrix|--collection|Index\.open|\b(enrich|counts|verify|build|plot|info)\b"
    r"|GRCh37|calls\.vcf|GABPA|CTCF_|made_up\.fa"
)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


COMMANDS = {name: command for name, command in every_command().items() if name}


@pytest.fixture
def made_up_files(monkeypatch):
    Path("genome.fa.gz").write_bytes(gzip.compress(f">chr2\n{random_dna(9000)}\n".encode()))
    fasta("peaks.fa", planted(random_peaks(60), TATA, 1))
    Path("guides.fa").write_text(">guide\nGAGTCCGAGCAGAAGAAGAA\n")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.fixture
def users_files(made_up_files, human, data, monkeypatch):
    shutil.copy(data / "genome/chr2_1-2333275.fa.gz", "genome.fa.gz")
    shutil.copy(data / "peaks/Gm12878.CTCF.top500.w200.fa", "peaks.fa")
    for suffix in ("", ".fai", ".gzi"):
        shutil.copy(data / f"genome/20.fa.gz{suffix}", f"GRCh37.fa.gz{suffix}")
    shutil.copy(data / "variants/1kg_chr20_1-4Mb.300.phased.vcf.gz", "calls.vcf.gz")
    shutil.copy(next(data.glob("peaks/*GABPA*")), "GABPA.narrowPeak.gz")
    for path in data.glob("variants/CTCF_*"):
        shutil.copy(path, ".")
    shutil.copy(data / "planted/planted_15_4.fa", "made_up.fa")
    shutil.copy(data / "variants/tables/tidy.gwas_ssf.tsv", "gwas.tsv")
    genes = Path(shutil.copy(data / "genes/chr20_genes.gtf", "genes.gtf")).read_text()
    Path("up.txt").write_text("\n".join(re.findall('gene_name "(.*?)"', genes)[::5]))
    shutil.copytree(data / "models/tffm/TFFM0014.1", "TFFM0014.1")
    for suffix in (".ihbcp", ".hbcp"):
        shutil.copy(data / f"models/bamm/gata2{suffix}", ".")
    Path("peaks.bed").write_text("chr2\t1000000\t1200000\n")
    monkeypatch.setenv("DIPWM_INDEX_DB", str(Path(shutil.copy(human.path, ".")).absolute()))


def without_data(examples):
    chosen = [e for e in examples if not NEEDS_DATA.search(e) and not NEEDS_NETWORK.search(e)]
    assert chosen
    return chosen


def help_examples(command):
    return [line.strip() for line in command.epilog.strip().splitlines()]


def shell(lines):
    require_posix()
    return subprocess.check_output(["bash", "-eo", "pipefail", "-c", lines], text=True)


def test_the_commands_that_need_no_real_data_run_without_it(made_up_files):
    pattern = r"^```sh\n((?:(?!```).*\n)*)```\n(?:\n```tsv\n((?:(?!```).*\n)*))?"
    shown = dict(pair for page in PAGES for pair in re.findall(pattern, page.read_text(), re.M))
    assert any(shown[block] for block in without_data(shown))
    for block in without_data(shown):
        assert shown[block] in shell(block)


def test_the_help_that_needs_no_real_data_runs_without_it(made_up_files, cli):
    for line in without_data(line for c in COMMANDS.values() for line in help_examples(c)):
        outcome = cli(*shlex.split(line, comments=True)[1:])
        assert outcome.status == 0, outcome.err


def test_the_python_that_needs_no_real_data_runs_without_it(made_up_files):
    for block in without_data(block for page in PAGES for block in blocks(page, "python")):
        exec(block, {})


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_the_commands_run_and_print_what_is_shown(users_files, page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    offline = [line for line in lines if line and not NEEDS_NETWORK.match(line)]
    assert offline
    printed = shell("\n".join(offline))
    for shown in blocks(page, "tsv"):
        assert " ".join(shown.split()) in " ".join(printed.split())


def test_the_readmes_table_of_questions_runs(users_files, cli):
    rows = re.findall(r"^\| \[.*\?\]\(.*\| (`.*`) \|$", PAGES[0].read_text(), re.M)
    lines = [line for row in rows for line in re.findall("`(.*?)`", row)]
    assert len(lines) == 14
    for line in lines:
        outcome = cli(*line.split(), *["--limit=9"] * line.startswith("words"))
        assert outcome.status == 0, outcome.err


def test_the_commands_that_stand_for_other_tools_run(users_files, cli, data):
    for name in "motifs.meme", "known.motif", "ctcf.pfm", "CTCF.dpwm":
        form = ["--format=jaspar"] * name.endswith("pfm")
        assert cli("export", "--motif=CTCF", "-o", name, *form).status == 0
    Path("ctcf.pwm").write_text(grid([[2, -1, -1, -1]] * 12))
    Path("human.bg").write_text("A 0.295\nC 0.205\nG 0.205\nT 0.295\n")
    shutil.copy(next(data.glob("peaks/*GABPA*")), "peaks.bed")
    page = (ROOT / "docs/other-tools.md").read_text()
    lines = re.findall(r"\| `(?!dipwm-index)([^`]*)` \|$", page, re.M)
    assert len(lines) == 21
    for line in lines:
        outcome = cli(*line.split())
        assert outcome.status == 0, outcome.err


def test_the_manuals_tiny_matrix_has_the_words_that_it_says():
    page = (ROOT / "docs/usage.md").read_text()
    rows = re.findall(r"\| `(..)` (\d), `(..)` (\d), any other pair -1", page)
    pairs = [a + b for a in "ACGT" for b in "ACGT"]
    weights = [[{a: x, b: y}.get(pair, -1) for pair in pairs] for a, x, b, y in rows]
    Path("tiny.dpwm").write_text(grid(weights))
    index = dipwm_index.Index.from_matrix("tiny.dpwm")
    for level in {"score": 2}, {"ratio": 0.6}, {"pvalue": 0.05}:
        assert list(index.words("tiny", **level)) == [("GAT", 4), ("TCT", 2)]


@pytest.mark.parametrize("name", every_command(), ids=lambda name: name or "dipwm-index")
def test_the_examples_in_the_help_run(users_files, cli, name):
    Path("my_motifs").mkdir()
    write_motifs(Path("my_motifs/m.dpwm"), 1)
    if name == "verify":  # on the human index, it takes as long as the build
        assert cli("build", "my_motifs", "--db", "small.sqlite").status == 0
        Path("small.sqlite").replace(os.environ["DIPWM_INDEX_DB"])
    lines = re.split(r"\nExamples?:\n", cli(*name.split(), "--help").out)[1].splitlines()
    offline = [line for line in map(str.strip, lines) if not NEEDS_NETWORK.match(line)]
    assert offline
    for line in offline:
        outcome = cli(*shlex.split(line, comments=True)[1:])
        assert outcome.status == 0, outcome.err


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_python_examples_run(users_files, page, capsys):
    for block in blocks(page, "python"):
        exec(block, {})
    assert "GATA2_HUMAN" in capsys.readouterr().out


def test_the_sql_query_gives_the_word_counts(demo):
    (query,) = blocks(ROOT / "docs/schema.md", "sql")
    with closing(sqlite3.connect(demo.path)) as connection:
        assert ("GATA2_DEMO", "0.9", demo.count("GATA2_DEMO")) in connection.execute(
            query
        ).fetchall()


@pytest.mark.parametrize(("name", "command"), COMMANDS.items(), ids=list(COMMANDS))
def test_every_command_and_option_is_documented(name, command):
    _, shared, *sections = (ROOT / "docs/commands.md").read_text().split("\n## ")
    (own,) = (text for text in sections if text.startswith(f"`{name.split()[0]}`"))
    assert f"`{name}" in own
    for option in command.params:
        if isinstance(option, TyperOption):
            assert option.help or option.hidden
            assert all(re.search(rf"[` ]{flag}[` ]", shared + own) for flag in option.opts), option


@pytest.mark.parametrize("name", dipwm_index.__all__)
def test_every_public_name_and_argument_is_documented(name):
    thing, words = getattr(dipwm_index, name), [name]
    members = (
        {"": thing}
        if inspect.isfunction(thing)
        else {m: getattr(thing, m) for m in members_of(thing)}
    )
    for member, value in members.items():
        if not member.startswith("_") and member not in vars(tuple):
            words += [
                member,
                *(inspect.signature(value).parameters if callable(value) else ()),
            ]
    documented = re.findall(r"\w+", (ROOT / "docs/python.md").read_text())
    assert set(words) - {"", "self"} <= set(documented)


def signature_of(name):
    """With its defaults and its result, but without the types of its parameters."""
    thing = attrgetter(name)(dipwm_index)
    whole = inspect.signature(thing)
    plain = [p.replace(annotation=p.empty) for p in whole.parameters.values() if p.name != "self"]
    result = re.sub(r"(\w+\.)+|'", "", inspect.formatannotation(whole.return_annotation))
    result = "" if inspect.isclass(thing) else f" -> {result.replace('Self', name.split('.')[0])}"
    return f"{name}{inspect.Signature(plain)}{result}"


def public_functions():
    """Each method under the class that brings it in, or that changes its parameters."""
    for name in dipwm_index.__all__:
        thing = getattr(dipwm_index, name)
        if inspect.isfunction(thing) or name == "SequenceFiles":
            yield name
            continue
        for member in members_of(thing):
            method, inherited = getattr(thing, member), getattr(dipwm_index.Table, member, None)
            if member[0] == "_" or not (inspect.isfunction(method) or inspect.ismethod(method)):
                continue
            own = list(inspect.signature(method).parameters)
            if (
                name == "Table"
                or not inherited
                or own != [*inspect.signature(inherited).parameters]
            ):
                yield f"{name}.{member}"


def test_the_python_page_has_the_signature_of_every_public_function():
    text = "".join(blocks(ROOT / "docs/python.md", "signatures")).replace("\n    ", " ")
    shown = [line for line in text.splitlines() if not line.startswith("#")]
    assert sorted(shown) == sorted(map(signature_of, public_functions()))


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", page.read_text()):
        target = page.parent / path
        assert target.exists()
        if anchor:
            assert f"# {anchor.replace('-', ' ')}\n" in target.read_text().lower()
