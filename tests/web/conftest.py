import pytest
from editor_tools import serving, town


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(town(), tmp_path_factory.mktemp("scenarios")) as client:
        yield client


@pytest.fixture
def client(server):
    """A tab on a scenario of its own, which starts as today's network."""
    client = server.create("Test")
    client.editor, client.folder = server.editor, server.editor.store.folder / client.key
    return client
