"""pyjaspar takes seconds to answer, and many tests ask it the same."""

import pickle
import zlib

import pytest
from filelock import FileLock


@pytest.fixture(scope="session", autouse=True)
def _remembered_jaspar(run_folder):
    from pyjaspar import jaspardb

    fetch = jaspardb.fetch_motifs

    def remembered(database, **query):
        key = zlib.crc32(repr((database.release, sorted(query.items()))).encode())
        with FileLock(f"{(path := run_folder / f'jaspar_{key}.pickle')}.lock"):
            if not path.exists():
                path.write_bytes(pickle.dumps(fetch(database, **query)))
        return pickle.loads(path.read_bytes())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jaspardb, "fetch_motifs", remembered)
        yield
