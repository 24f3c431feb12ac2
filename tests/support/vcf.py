"""Made-up VCF files, and the genomes that they are on."""

from pathlib import Path

from support.examples import grid

TITLES = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]


def vcf_text(records):
    """A record is its sequence, position, REF, ALT and any calls. Ids are v1, v2 and so on."""
    samples = [f"s{n + 1}" for n in range(len(records[0]) - 4)] if records else []
    rows = [["##fileformat=VCFv4.2"], TITLES + ["FORMAT"] * bool(samples) + samples]
    for number, (name, position, ref, alt, *calls) in enumerate(records, 1):
        keys = ["GT:PS" if ":" in "".join(calls) else "GT"] * bool(calls)
        rows.append([name, position, f"v{number}", ref, alt, ".", ".", ".", *keys, *calls])
    return grid(rows)


def write_vcf(records, path="v.vcf"):
    Path(path).write_text(vcf_text(records))
    return path


def write_genome(genome, path="g.fa"):
    Path(path).write_text("".join(f">{name}\n{text}\n" for name, text in genome.items()))
    return path


def snv(genome, name, position, *calls):
    ref = genome[name][position - 1]
    return (name, position, ref, "CGTA"["ACGT".index(ref)], *calls)
