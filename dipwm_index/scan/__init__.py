"""Where the sites of motifs are: plan a scan, find candidates, and score them."""
