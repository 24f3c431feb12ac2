"""Where a word occurs with errors: by Hamming distance, edit distance or subsequence."""
