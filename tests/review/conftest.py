import pytest

from tests.review.client import Client


@pytest.fixture
def start(tmp_path):
    """Starts a server in this process. All that one test starts share a store."""
    started = []

    def start(store=tmp_path / "store", first=None):
        started.append(Client(store, first))
        return started[-1]

    yield start
    for client in started:
        client.session.pages.close()


@pytest.fixture
def client(start):
    return start()
