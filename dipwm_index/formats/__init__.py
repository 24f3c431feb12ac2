"""The readers of all inputs, and the download."""
