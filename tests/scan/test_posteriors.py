"""A TFFM's posteriors, against the textbook's forward-backward on the whole HMM."""

import io
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import brute
from support.examples import motif_of, random_dna, random_weights
from support.models import Tffm, write_tffm

from dipwm_index import Index, SequenceFiles, UsageError, build_index, index_genome

TFFMS = st.builds(Tffm.made_up, st.integers(2, 12), st.integers(0, 99), st.booleans())
KINDS = pytest.mark.parametrize("detailed", [False, True], ids=["first-order", "detailed"])


def found(hits):
    keys = zip(hits.start.tolist(), hits.strand.tolist(), strict=True)
    return dict(zip(keys, hits.posterior.tolist(), strict=True))


def written(scanner, sequences):
    scanner.write(sequences, output := io.BytesIO())
    return output.getvalue()


def with_sites(index, length, seed=0):
    """Sites lie at both ends, and overlap."""
    word = brute.best_word(index.motif("TFFM9001*").scaled.weights)
    other = brute.reverse_complement(word)
    return word + word[1:] + random_dna(length, seed) + word[:4] + other + word[2:] + other


@pytest.mark.sanitize
@pytest.mark.parametrize("simd", ["", "none"], ids=["compiled", "uncompiled"])
@pytest.mark.usefixtures("no_pvalues")
@settings(max_examples=settings().max_examples // 3)
@given(
    TFFMS,
    st.sampled_from([0, 30, 700]),
    st.sampled_from([0.001, 0.2, 0.8]),
    st.sampled_from([150, 9999]),
)
def test_hits_and_posteriors_are_those_of_the_whole_hmm(
    monkeypatch, set_chunks, simd, model, length, above, chunk
):
    monkeypatch.setenv("DIPWM_INDEX_SIMD", simd)
    set_chunks(chunk)
    index = Index.from_matrix(write_tffm(".", model))
    first, second = with_sites(index, length), with_sites(index, 9, 1)[1:-1]
    expected = model.hits(first, above) | {
        (start + len(first) + 1, strand): posterior
        for (start, strand), posterior in model.hits(second, above).items()
    }
    hits = index.scanner(posterior=above).scan(f"{first}N{second.lower()}")
    assert found(hits) == pytest.approx(expected, abs=1e-7)


@KINDS
def test_the_fallback_gives_the_bits_of_the_compiled_kernel(monkeypatch, detailed):
    index = Index.from_matrix(write_tffm(".", Tffm.made_up(detailed=detailed)))
    compiled = found(index.scanner(posterior=0).scan(text := with_sites(index, 600)))
    monkeypatch.setenv("DIPWM_INDEX_SIMD", "none")
    assert found(index.scanner(posterior=0).scan(text)) == compiled
    assert len(compiled) > 1200


@pytest.mark.sanitize
@KINDS
def test_the_longest_site_is_read_to_its_end(detailed, no_pvalues):
    model = Tffm.made_up(63 - detailed, 1, detailed)
    index = Index.from_matrix(write_tffm(".", model))
    expected = model.hits(text := with_sites(index, 20), 0.5)
    assert found(index.scanner(posterior=0.5).scan(text)) == pytest.approx(expected, abs=1e-7)
    assert expected


@pytest.fixture
def both():
    """The two kinds, and a genome with their sites."""
    paths = [write_tffm(".", Tffm.made_up(detailed=detailed)) for detailed in (False, True)]
    texts = [with_sites(Index.from_matrix(path), 3000, n) for n, path in enumerate(paths)]
    Path("g.fa").write_text(f">a\n{texts[0]}NN{texts[1]}\n>b\n{texts[1]}\n")
    return Index.from_matrix("TFFM9001.1")


def test_the_bytes_depend_on_no_engine_chunk_index_or_stored_copy(both, set_chunks):
    expected = written(both.scanner(posterior=0.6, engine="naive"), Path("g.fa"))
    assert expected.split(b"\n")[0].endswith(b"word\tposterior")
    assert expected.count(b"_detailed") > 10 < expected.count(b"_first_order")
    genome = index_genome("g.fa", "g.gidx")
    with Index.open(build_index("TFFM9001.1", ratio=0.9).path) as stored:
        for size in 333, 1 << 20:
            set_chunks(size)
            for engine in "auto", "words", "window", "cores", "aho", "lookup":
                scanner = stored.scanner(posterior=0.6, engine=engine, threads=2)
                assert written(scanner, genome) == expected
                assert engine == "lookup" or written(scanner, Path("g.fa")) == expected


@pytest.mark.parametrize("options", [{}, {"per_region": True}, {"stranded": True}])
@pytest.mark.parametrize("strand", ["both", "+"])
def test_a_region_has_the_posteriors_of_the_whole_genome(both, options, strand):
    spans = [(0, 20), (100, 900), (902, 1400), (3000, 3100)]
    Path("r.bed").write_text("".join(f"a\t{start}\t{end}\tx\t0\t+\n" for start, end in spans))
    scanner = both.scanner(posterior=0.01, strand=strand)
    whole, inside = (
        scanner.scan(SequenceFiles("g.fa", **o)) for o in ({}, options | {"regions": "r.bed"})
    )
    expected = [
        (hit, posterior)
        for hit, posterior in zip(whole, whole.posterior, strict=True)
        if hit.sequence == "a" and any(s <= hit.start and hit.end <= e for s, e in spans)
    ]
    assert list(zip(inside, inside.posterior, strict=True)) == expected
    assert len(expected) > 20


def test_the_best_hit_is_the_likeliest_and_a_summary_counts_the_hits(both, set_chunks):
    set_chunks(999)
    hits = both.scanner(posterior=0.3).scan(Path("g.fa"))
    best = both.scanner(posterior=0.3, best=True).scan(Path("g.fa"))
    counts = both.scanner(posterior=0.3).summary(Path("g.fa")).to_pandas()
    scores = both.scanner(posterior=0.3, best=True).summary(Path("g.fa")).to_pandas()
    assert len(best) == 4
    for hit, posterior in zip(best, best.posterior, strict=True):
        rows = (hits.sequence == hit.sequence) & (hits.motif == hit.motif)
        assert posterior == hits.posterior[rows].max()
        assert counts.loc[hit.sequence, hit.motif] == rows.sum()
        assert scores.loc[hit.sequence, hit.motif] == hits.score[rows].max()


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["--posterior", "1"], "below 1; try 0.5"),
        (["--posterior", "-0.1"], "at least 0"),
        (["--posterior", "half"], "write it like 0.5"),
        (["--posterior", "0.5", "--ratio", "0.9"], "not ratio 0.9 and posterior 0.5"),
        (["--posterior", "0.5", "--qvalues"], "--qvalues goes by scores, not by --posterior"),
        (["--posterior", "0.5", "--or-best"], "--or-best goes by scores"),
        (["--posterior", "0.5", "--format", "sarus"], "no place for posteriors"),
    ],
)
def test_what_does_not_go_with_a_posterior_is_refused(cli, arguments, phrase):
    cli("scan", "--matrix", write_tffm("."), "--sequence", "ACGT", *arguments).failed(2, phrase)


def test_a_motif_that_is_no_tffm_is_named_with_its_kind():
    index = Index.from_matrix([write_tffm("."), motif_of("M", random_weights(6, 0))])
    with pytest.raises(UsageError, match="for TFFMs alone, not for a di-PWM: M; use `pvalue"):
        index.scanner(posterior=0.5)
