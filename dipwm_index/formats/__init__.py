"""Motif files and sequence files in, hits out; the HOCOMOCO download."""
