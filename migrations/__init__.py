"""The Alembic revisions of the index format. They ship as `dipwm_index.migrations`."""
