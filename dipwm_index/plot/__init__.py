"""Pictures of what the API answers. All but the HTML report need the extra `plot`."""
