"""What `enrich` and `discover` share: reading peaks, their controls, and their best sites."""
