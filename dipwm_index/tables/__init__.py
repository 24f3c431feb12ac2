"""Every result's schema, and the writers of all formats."""
