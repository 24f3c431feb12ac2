"""Scans, matches and variants on a real Dask cluster of two worker processes on loopback."""

import io
import os
import signal
from pathlib import Path

import pytest
from support.commands import run
from support.examples import index_of, motif_of, random_dna, random_weights
from support.genomes import output_of, twobit_of, write_faidx
from support.platforms import needs_posix
from support.vcf import snv, write_vcf

import dipwm_index
from dipwm_index import DataError, SequenceFiles, match_words
from dipwm_index.formats.sequences.cutting import Stretch
from dipwm_index.formats.sequences.shared_genome import Stamp
from dipwm_index.stream import executor
from dipwm_index.variants import scorer
from dipwm_index.variants.reference import Reference

dask, distributed = map(pytest.importorskip, ("dask", "distributed"))
RECORDS = {f"r{n}": random_dna(40_000, n) for n in range(5)}
RECORDS["r5"] = random_dna(100) + "CA" * 300 + "acgtNNN" + random_dna(100)
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module")
def client():
    with (
        # By default, Dask tries for 30 s to fetch a result from a worker that has died.
        dask.config.set({"distributed.comm.timeouts.connect": "3s"}),
        distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster,
        cluster.get_client() as client,
    ):
        yield client


@pytest.fixture
def genome():
    Path("g.fa").write_text("".join(f">{name}\n{text}\n" for name, text in RECORDS.items()))
    return Path("g.fa")


@pytest.fixture(params=["fai", "2bit", "index"])
def indexed_genome(request, genome):
    if request.param == "index":
        return dipwm_index.index_genome(genome, "g.gidx", packed_only=True).path
    Path("g.2bit").write_bytes(twobit_of(RECORDS) if request.param == "2bit" else b"")
    return write_faidx(RECORDS, Path("i.fa")) if request.param == "fai" else Path("g.2bit")


@pytest.fixture
def vcf(monkeypatch):
    """SNVs, and a deletion at the head of a long repeat."""
    monkeypatch.setattr(scorer, "_MAX_VARIANTS", 8)
    records = [snv(RECORDS, "r1", position, "0|1", "1/1") for position in range(9, 3000, 11)]
    return write_vcf([*records, ("r5", 101, "CAC", "C", "0|1", "0|0")])


def test_the_command_gives_the_bytes_of_a_local_run(demo, client, genome, cli):
    scan = "scan", "--all", "--ratio", 0.8, genome, genome
    assert run(*scan, "--scheduler", client.scheduler.address) == cli(*scan)


def test_qvalues_are_those_of_a_local_run(demo, client, genome, set_chunks):
    set_chunks(30_000)
    scanner = demo.scanner(qvalues=True)
    assert list(scanner.scan(genome, client=client).qvalue) == list(scanner.scan(genome).qvalue)


@needs_posix
@pytest.mark.parametrize("choice", ["all", "every second"])
def test_the_workers_need_no_index_of_the_genome(demo, client, genome, force_choice, choice):
    force_choice(choice)
    scanner, indexed = demo.scanner(ratio=0.8), dipwm_index.index_genome(genome, "g.gidx")
    indexed.path.unlink()
    assert list(scanner.scan(indexed, client=client)) == list(scanner.scan(genome)) != []


def test_the_workers_do_the_work_of_every_method(demo, client, genome, set_chunks):
    set_chunks(30_000)
    scanner = demo.scanner(best=True)
    with distributed.get_task_stream(client) as stream:
        assert list(scanner.scan(genome, client=client)) == list(scanner.scan(genome))
        summary = scanner.summary(genome, client=client)
    assert summary.values.tolist() == scanner.summary(genome).values.tolist()
    assert len(stream.data) >= 14


def test_sparse_counts_under_labels_are_those_of_a_local_run(client, genome, set_chunks):
    set_chunks(30_000)
    index = index_of(motif_of("M1", random_weights(6, 0), "JUN"))
    scanner = index.scanner(ratio=0.8, label="gene")
    assert scanner.motifs == ["JUN"]
    assert list(scanner.summary(genome, client=client)) == list(scanner.summary(genome))


def answers(demo, genome, vcf, **options):
    """Each writes to a file."""
    word, parts = RECORDS["r2"][:12], SequenceFiles(genome, region=["r1:5-9,000", "r0:7-99"])
    scanner = demo.scanner(ratio=0.8)
    return [
        lambda file: scanner.write(genome, file, **options),
        lambda file: scanner.write(parts, file, summary=True, **options),
        match_words(word, SequenceFiles(genome, skip_masked=True), errors=2, **options).write,
        demo.variants(vcf, genome, ratio=0.7, fold=1, **options).write,
    ]


def test_workers_that_can_open_the_genome_read_it_themselves(
    demo, client, indexed_genome, vcf, set_chunks, monkeypatch
):
    set_chunks(5000)
    expected = list(map(output_of, answers(demo, indexed_genome, vcf)))
    monkeypatch.delattr(Stretch, "read")
    monkeypatch.delattr(Reference, "place")
    assert list(map(output_of, answers(demo, indexed_genome, vcf, client=client))) == expected
    assert all(output.count(b"\n") > 2 for output in expected)


@pytest.mark.parametrize("fault", ["no index", "another file", "a record that the index lacks"])
def test_else_they_are_sent_its_letters(demo, client, genome, vcf, monkeypatch, fault):
    if fault != "no index":
        write_faidx(RECORDS, genome)
    if fault == "another file":
        monkeypatch.setattr(Stamp, "of", lambda path: Stamp(path, ()))
    elif fault != "no index":
        genome.write_bytes(genome.read_bytes() + f">r0\n{RECORDS['r2'][:999]}\n".encode())
    expected = list(map(output_of, answers(demo, genome, vcf)))
    assert list(map(output_of, answers(demo, genome, vcf, client=client))) == expected


def test_a_genome_that_changes_or_misleads_is_a_clear_error(demo, client, genome, monkeypatch):
    write_faidx({"a": random_dna(2000) + "7" + random_dna(9)}, genome)
    with pytest.raises(DataError, match=r"has more than letters.*delete .*g\.fa\.fai"):
        demo.scanner().scan(genome, client=client)
    monkeypatch.setattr(Stamp, "of", lambda path: Stamp(path, ()))
    monkeypatch.setattr("dipwm_index.stream.cluster.holds_on_workers", lambda *_: True)
    with pytest.raises(DataError, match=r"a Dask worker cannot open .*g\.fa, or it has changed"):
        demo.scanner().scan(genome, client=client)


def test_variants_and_match_take_a_scheduler_with_any_option(demo, client, genome, vcf, cli):
    Path("t.tsv").write_text("chr\tpos\tref\talt\tbeta\nr5\t101\tCAC\tC\t0.5\n")
    Path("aliases.txt").write_text("r1\tone\n")
    variants = (
        "variants",
        "--genome",
        write_faidx(RECORDS, genome),
        "--all",
        "--ratio",
        0.5,
        "--fold",
        1,
    )
    for command in (
        (
            *variants,
            vcf,
            "--haplotypes",
            "--top",
            1,
            "--region",
            "one:1-900",
            "--aliases",
            "aliases.txt",
        ),
        (*variants, vcf, "--swap", "--keep", "QUAL", "--format", "vcf"),
        (*variants, "t.tsv", "--keep", "beta", "--format", "jsonl"),
        ("match", "--word", "GATTACAGG", "--pam", "NGG", "--mismatches", 2, "--alignment", genome),
    ):
        local, remote = cli(*command), cli(*command, "--scheduler", client.scheduler.address)
        assert without_command(remote.out) == without_command(local.out) != []
        assert (remote.status, remote.err) == (0, local.err)


def test_workers_skip_a_vcfs_comments_and_name_its_bad_line(demo, client, genome, vcf):
    write_faidx(RECORDS, genome)
    lines = Path(vcf).read_text().splitlines(keepends=True)
    Path(vcf).write_text("".join([*lines[:50], "# none\n" * 20, *lines[50:]]))
    assert list(demo.variants(vcf, genome, client=client)) == list(demo.variants(vcf, genome)) != []
    Path(vcf).write_text("".join([*lines[:50], lines[50].replace("\t", "\tx", 1), *lines[51:]]))
    with pytest.raises(DataError, match=r"v\.vcf, line 51: expected POS"):
        list(demo.variants(vcf, genome, client=client))


def without_command(text):
    return [line for line in text.splitlines() if not line.startswith("##dipwm_index_command")]


def test_a_task_that_runs_long_hands_back_its_other_items(client):
    setting = "from dipwm_index.stream import cluster; cluster._TASK_SECONDS = {}"
    client.run(exec, setting.format(-1), {})
    found = list(executor.map_in_order(str, range(40), 1, client=client, is_small=bool))
    client.run(exec, setting.format(0.25), {})
    assert found == list(map(str, range(40)))


@needs_posix
def test_the_bytes_are_the_same_when_workers_die(
    demo, client, genome, vcf, set_chunks, monkeypatch
):
    class Killing(io.BytesIO):
        writes = 0

        def __init__(self, *deaths):
            self.deaths = dict(deaths)

        def write(self, data):
            self.writes += 1
            if count := self.deaths.pop(self.writes, 0):
                client.wait_for_workers(2)
                for pid in list(client.run(os.getpid).values())[:count]:
                    os.kill(pid, signal.SIGKILL)
            return super().write(data)

    set_chunks(1000)
    monkeypatch.setattr("dipwm_index.match.chunk_matcher.CHUNK_SIZE_RANGE", (1000, 1000))
    write_faidx(RECORDS, genome)
    # When both die, so does every copy of the scanner.
    files = Killing((3, 1), (20, 2)), Killing(), Killing((2, 1)), Killing((3, 1))
    both = answers(demo, genome, vcf), answers(demo, genome, vcf, client=client)
    for local, remote, file in zip(*both, files, strict=True):
        remote(file)
        assert (file.getvalue(), file.deaths) == (output_of(local), {})


def test_a_missing_scheduler_is_a_clear_error(demo, genome, cli, monkeypatch):
    monkeypatch.setattr("dipwm_index.stream.cluster._CONNECT_SECONDS", 0.3)
    closed_port = os.environ["DIPWM_INDEX_MIRROR"].replace("http", "tcp")
    cli("scan", "--all", genome, "--scheduler", closed_port).failed(
        1, "cannot reach a Dask scheduler"
    )


def test_a_cluster_without_workers_is_a_clear_error_unless_it_starts_them(demo, genome, cli):
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster:
        scan = "scan", "--all", genome
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("dipwm_index.stream.cluster._WORKER_SECONDS", 0.3)
            outcome = cli(*scan, "--scheduler", cluster.scheduler_address)
        outcome.failed(1, "has no workers", "dask worker")
        cluster.adapt(maximum=1, interval="100ms", wait_count=100)
        assert cli(*scan, "--scheduler", cluster.scheduler_address).rows == cli(*scan).rows


def test_workers_with_another_version_are_named(demo, client, genome, cli, monkeypatch):
    client.wait_for_workers(2)
    theirs = dipwm_index.__version__
    monkeypatch.setattr(dipwm_index, "__version__", "9.9")
    outcome = cli("scan", "--all", genome, "--scheduler", client.scheduler.address)
    outcome.failed(1, "this is dipwm-index 9.9", "tcp://127.0.0.1:", f"has {theirs}; install 9.9")


def test_workers_without_the_package_are_named(demo, client, genome, cli):
    client.wait_for_workers(2)
    client.run(exec, "import sys; sys.modules['dipwm_index'] = None", {})
    outcome = cli("scan", "--all", genome, "--scheduler", client.scheduler.address)
    client.restart()
    outcome.failed(1, "has none; install")
