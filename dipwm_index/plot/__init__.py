"""Pictures, drawn from what the API answers. Needs matplotlib, from the extra `plot`."""
