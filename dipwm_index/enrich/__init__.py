"""Which factor binds these peaks: the known motifs, ranked."""
