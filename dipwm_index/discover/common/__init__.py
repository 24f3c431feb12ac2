"""The words that sequences have in common: `common`, with a file for each method."""
