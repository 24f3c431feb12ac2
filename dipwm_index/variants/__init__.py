"""From alleles to their effects on motifs; haplotype frequencies."""
