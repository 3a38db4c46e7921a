import pytest
from small_days import small_day

from tndp.io.native.day import write_day


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    """Holds feed/, trips.csv and their import, town/. Tests leave it as it is."""
    folder = tmp_path_factory.mktemp("day")
    write_day(small_day(folder), folder / "town")
    return folder


@pytest.fixture(scope="session")
def day(home):
    import tndp

    return tndp.load_day(home / "town")
