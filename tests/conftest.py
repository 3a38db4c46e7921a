import os
from pathlib import Path

import pytest

# Files that take long go first, so that no process is left to run one alone at the end. The first builds the
# workflow's smoke run and compiles the kernels. The next ones wait for neither.
SLOW_FIRST = (
    "tests/workflow/test_incremental.py",
    "tests/importing/test_gtfs_",
    "tests/test_guide.py",
    "tests/test_published",
    "tests/workflow/test_slurm.py",
    "tests/workflow/",
    "tests/assignment/test_compiling.py",
    "tests/importing/test_import_command.py",
    "tests/redesign/",
    "tests/released/",
    "tests/study/",
    "tests/report/",
    "tests/web/",
    "tests/literature/",
    "tests/importing/",
    "tests/outputs/",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, SLOW_FIRST), True].index(True))


@pytest.fixture(scope="session")
def data():
    """The folder of public data files."""
    folder = os.environ.get("TNDP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public data: set TNDP_DATA to their folder")
    return Path(folder)
