"""The matrix, its bounds, thresholds and score distribution. No I/O."""
