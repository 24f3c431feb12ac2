"""Scans on a real Dask cluster of two worker processes on loopback."""

import io
import os
import signal
from pathlib import Path

import pytest
from support.commands import run
from support.examples import index_of, motif_of, random_dna, random_weights

import dipwm_index

distributed = pytest.importorskip("distributed")
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, **LOOPBACK) as cluster,
        cluster.get_client() as client,
    ):
        yield client


@pytest.fixture
def genome():
    Path("g.fa").write_text("".join(f">r{n}\n{random_dna(40_000, n)}\n" for n in range(5)))
    return Path("g.fa")


def test_the_command_gives_the_bytes_of_a_local_run(demo, client, genome, cli):
    scan = "scan", "--all", "--ratio", 0.8, genome, genome
    assert run(*scan, "--scheduler", client.scheduler.address) == cli(*scan)


def test_qvalues_are_those_of_a_local_run(demo, client, genome, set_chunks):
    set_chunks(30_000)
    scanner = demo.scanner(qvalues=True)
    assert list(scanner.scan(genome, client=client).qvalue) == list(scanner.scan(genome).qvalue)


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


def test_the_bytes_are_the_same_when_workers_die(demo, client, genome, set_chunks):
    class Killing(io.BytesIO):
        writes = 0

        def write(self, data):
            self.writes += 1
            if self.writes in (3, 20):
                client.wait_for_workers(2)
                # First one worker; then both, and with them every copy of the scanner.
                for pid in list(client.run(os.getpid).values())[: 1 if self.writes == 3 else 2]:
                    os.kill(pid, signal.SIGKILL)
            return super().write(data)

    set_chunks(5000)
    scanner = demo.scanner(ratio=0.8)
    scanner.write(genome, local := io.BytesIO())
    scanner.write(genome, remote := Killing(), client=client)
    assert remote.writes > 30
    assert remote.getvalue() == local.getvalue()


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
