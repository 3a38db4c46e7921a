import pandas as pd
import pytest


@pytest.fixture(scope="module", autouse=True)
def plain_strings():
    """pandas as users have it. Only the `dev` extra brings pyarrow, whose strings are slow on tiny tables.

    The guide's feeds, and the tests of other folders, are read with pyarrow's.
    """
    with pd.option_context("mode.string_storage", "python"):
        yield
