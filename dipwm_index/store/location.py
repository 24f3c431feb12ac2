"""Where the index is."""

import os
from pathlib import Path

from dipwm_index.formats.streams import FilePath


def index_path(given: FilePath | None) -> Path:
    """The path given; else `DIPWM_INDEX_DB`; else the platform's folder for user data."""
    if path := given or os.environ.get("DIPWM_INDEX_DB"):
        return Path(os.path.expanduser(path))  # noqa: PTH111 (pathlib's raises on "~nobody")
    from platformdirs import user_data_path

    return user_data_path("dipwm-index") / "index.sqlite"
