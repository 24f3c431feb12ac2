"""Variants, as VCF or BCF."""
