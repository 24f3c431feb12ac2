"""A file for each motif format. Each has the format's `SIGNATURE`, and gives its motifs' tables."""
