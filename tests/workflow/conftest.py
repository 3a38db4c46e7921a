import os
import shutil
from types import SimpleNamespace

import pytest
from filelock import FileLock
from workflow_tools import copy_project, share_compiled_code, snakemake


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    """One run of the smoke config on one core, from a copy of the project, shared by all test processes.

    Only test_incremental.py may edit the copy or call Snakemake in the folder; the others read `results`.
    """
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "smoke"
    project, folder = shared / "project", shared / "work"
    with FileLock(shared.with_suffix(".lock")):
        if not (shared / "done").exists():
            shutil.rmtree(shared, ignore_errors=True)
            share_compiled_code(copy_project(project) / "src" / "tndp")
            snakemake(folder, project=project)
            (shared / "done").touch()
    return SimpleNamespace(project=project, folder=folder, results=folder / "results" / "smoke")
