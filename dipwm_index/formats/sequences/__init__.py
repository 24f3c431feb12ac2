"""Sequences in: FASTA, FASTQ and 2bit files, whole or by region, and text in memory."""
