"""What a variant does to the binding sites of motifs."""
