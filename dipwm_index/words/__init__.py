"""Enumerate words, count them, choose cores and hint a direction. No I/O."""
