"""The words that sequences have in common, with errors: planted motif search."""
