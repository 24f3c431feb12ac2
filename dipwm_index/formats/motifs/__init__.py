"""Motifs in: matrices in their many layouts, HOCOMOCO's annotation, and its download."""
