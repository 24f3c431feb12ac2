"""What a scan gives: hits, best hits and summaries, as values and as text."""
