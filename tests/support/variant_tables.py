"""Made-up variants, and the tables that other programs would write of them."""

import random

from support.examples import grid, random_dna

GENOME = {"chr1": random_dna(400, 1), "chr2": random_dna(150, 2) + "CA" * 20 + random_dna(99, 3)}


def random_variants(seed, count=12):
    """SNVs, longer changes, insertions and deletions, as a VCF has them. The first is an SNV."""
    rng, variants = random.Random(seed), []
    for number in range(count):
        name = rng.choice(list(GENOME))
        start = rng.randrange(len(GENOME[name]) - 6)
        kind, size = rng.choice("SSMID") if number else "S", rng.randint(1, 4)
        ref = GENOME[name][start : start + (1 if kind in "SI" else 1 + size)]
        changed = "".join(rng.choice("ACGT".replace(letter, "")) for letter in ref)
        alt = {"I": ref + "".join(rng.choices("ACGT", k=size)), "D": ref[0]}.get(kind, changed)
        variants.append((name, start + 1, f"rs{number}", ref, alt))
    return variants


def either_way(variants):
    """With the effect allele first. Both alleles of an indel may fit, so its REF is never that."""
    return [
        (name, place, id_, *((ref, alt) if place % 2 and len(ref) == len(alt) else (alt, ref)))
        for name, place, id_, ref, alt in variants
    ]


def dashed(variants, gap):
    """The 1-based start and end, and no anchors. An insertion ends `gap` after its start."""
    for name, place, id_, ref, alt in variants:
        if len(ref) == len(alt):
            yield name, place, place + len(ref) - 1, id_, ref, alt
        elif len(ref) == 1:
            yield name, place, place + gap, id_, "-", alt[1:]
        else:
            yield name, place + 1, place + len(ref) - 1, id_, ref[1:], "-"


def table(heading, rows, separator="\t"):
    return grid([*([heading.split()] if heading else []), *rows], separator)


MAF = "Hugo_Symbol Chromosome Start_Position End_Position Reference_Allele Tumor_Seq_Allele1"
FORMS = {
    "GWAS-SSF": lambda vs: table(
        "chromosome base_pair_location effect_allele other_allele beta p_value rsid",
        [(c, p, e, o, -0.1, 1e-9, i) for c, p, i, e, o in either_way(vs)],
    ),
    "GWAS-SSF with ref_allele": lambda vs: table(
        "chromosome base_pair_location effect_allele other_allele rsid ref_allele",
        [(c, p, r, a, i, "EA") if p % 2 else (c, p, a, r, i, "OA") for c, p, i, r, a in vs],
    ),
    "FinnGen": lambda vs: table(
        "#chrom pos ref alt rsids nearest_genes pval",
        [(c, p, r, a, i, "", 0.3) for c, p, i, r, a in vs],
    ),
    "REGENIE": lambda vs: table(
        "CHROM GENPOS ID ALLELE0 ALLELE1 A1FREQ TEST EXTRA",
        [(c, p, i, o, e, 0.2, "ADD", "NA") for c, p, i, e, o in either_way(vs)],
        " ",
    ),
    "BOLT-LMM": lambda vs: table(
        "SNP CHR BP GENPOS ALLELE1 ALLELE0",
        [(i, c, p, 0, e, o) for c, p, i, e, o in either_way(vs)],
    ),
    "SAIGE": lambda vs: table(
        "CHR POS MarkerID Allele1 Allele2 AC_Allele2",
        [(c, p, i, o, e, 5) for c, p, i, e, o in either_way(vs)],
    ),
    "METAL": lambda vs: table(
        "MarkerName Allele1 Allele2 Effect",
        [(f"{c}:{p}", e.lower(), o.lower(), 0.1) for c, p, _, e, o in either_way(vs)],
    ),
    "PLINK 1.9": lambda vs: "".join(
        "".join(f"{cell:>12} " for cell in row) + "\n"
        for row in [
            ["CHR", "SNP", "BP", "A1", "F_A", "A2", "P"],
            *([c, i, p, e, 0.1, o, 0.5] for c, p, i, e, o in either_way(vs)),
        ]
    ),
    "pvar": lambda vs: (
        "##contig=<ID=chr1>\n"
        + table("#CHROM POS ID REF ALT FILTER INFO", [(*v, "PASS", "PR") for v in vs])
    ),
    "glm": lambda vs: table(
        "#CHROM POS ID REF ALT PROVISIONAL_REF? A1 OMITTED A1_FREQ TEST OBS_CT P",
        [(*v, "N", v[3], v[4], 0.1, "ADD", 300, 0.2) for v in vs],
    ),
    "bim": lambda vs: grid((c, i, 0, p, e, o) for c, p, i, e, o in either_way(vs)),
    "like a VCF, under a comment": lambda vs: table("#CHR BP SNP A1 A2", either_way(vs)),
    "like a VCF, under a heading": lambda vs: table("CHROM POS ID A1 A2", either_way(vs)),
    "like a VCF, with figures": lambda vs: grid(
        (c, p, i, o, e, 0.2, 3e-9) for c, p, i, e, o in either_way(vs)
    ),
    "like a VCF, with row numbers": lambda vs: table(
        "chrom pos id ref alt", [(n, *v) for n, v in enumerate(vs, 1)]
    ),
    "like a VCF, with floats": lambda vs: table(
        "chrom pos id ref alt", [(c, float(p), *rest) for c, p, *rest in vs]
    ),
    "under a title with a number": lambda vs: (
        "Supplementary Table 2 Lead variants\n" + FORMS["GWAS-SSF"](vs)
    ),
    "ids with arrows": lambda vs: "".join(f"{c}:{p}{r}>{a}\n" for c, p, _, r, a in vs),
    "ids with colons": lambda vs: "".join(f"{c}:{p}:{r}:{a}\n" for c, p, _, r, a in vs),
    "gnomAD's ids": lambda vs: "".join(f"{c}-{p}-{r}-{a}\n" for c, p, _, r, a in vs),
    "GTEx": lambda vs: table(
        "gene_id variant_id tss_distance",
        [("G1", f"{c}_{p}_{r}_{a}_b38", -5) for c, p, _, r, a in vs],
    ),
    "ids beside a gene's place": lambda vs: table(
        "chr start end variant", [(c, 5, 900, f"{c}:{p}:{r}:{a}") for c, p, _, r, a in vs]
    ),
    "BED": lambda vs: grid((c, p - 1, p - 1 + len(r), r, a, i) for c, p, i, r, a in vs),
    "BED of vcf2bed": lambda vs: grid((c, p - 1, p, i, ".", r, a) for c, p, i, r, a in vs),
    "BED with ids": lambda vs: grid(
        (c, p - 1, p - 1 + len(r), f"{c}:{p}:{r}:{a}", 0, "+") for c, p, _, r, a in vs
    ),
    "BED with dashes": lambda vs: grid(
        (c, s - (r != "-"), e, r, a) for c, s, e, _, r, a in dashed(vs, 0)
    ),
    "bioframe": lambda vs: table(
        "chrom start end ref alt", [(c, p - 1, p - 1 + len(r), r, a) for c, p, _, r, a in vs]
    ),
    "MAF": lambda vs: (
        "#version 2.4\n"
        + table(
            f"{MAF} Tumor_Seq_Allele2 dbSNP_RS",
            [
                ("X", c, s, e, r, *((r, a) if s % 3 else (a, r)), i)
                for c, s, e, i, r, a in dashed(vs, 1)
            ],
        )
    ),
    "ANNOVAR's input": lambda vs: grid(
        (c, s, e, r, a, "het") for c, s, e, _, r, a in dashed(vs, 0)
    ),
    "ANNOVAR's output": lambda vs: table(
        "Chr Start End Ref Alt Func.refGene avsnp150",
        [(c, s, e, r, a, "exonic", i) for c, s, e, i, r, a in dashed(vs, 0)],
    ),
}
