import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public data files."""
    folder = os.environ.get("TNDP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public data: set TNDP_DATA to their folder")
    return Path(folder)
