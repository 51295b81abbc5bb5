from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.browser import chromium
from benchmarks.serving import serving
from tests.review.browsing import LISTEN, PATIENCE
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


@pytest.fixture(scope="package")
def browser():
    expect.set_options(timeout=PATIENCE)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("store")) as served:
        yield served.address


@pytest.fixture(scope="package")
def tab(browser, address):
    tab = browser.new_page(viewport={"width": 1000, "height": 720})
    tab.set_default_timeout(PATIENCE)
    tab.add_init_script(LISTEN)
    tab.add_init_script(path=Path(__file__).with_name("keyboard.js"))
    tab.goto(address)
    expect(tab.get_by_role("button", name="Choose a file")).to_be_focused()
    return tab


@pytest.fixture
def page(tab, address):
    """No test may meet a fault in a script, a breach of the policy, or a request to elsewhere."""
    faults = []
    watchers = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda line: "status of 4" in line.text or faults.append(line.text),
        "request": lambda sent: sent.url.startswith((address, "blob:")) or faults.append(sent.url),
    }
    for event, watcher in watchers.items():
        tab.on(event, watcher)
    yield tab
    for event, watcher in watchers.items():
        tab.remove_listener(event, watcher)
    tab.unroute_all()
    tab.evaluate("document.querySelector('dialog[open]')?.close()")
    tab.dispatch_event("#tab-music", "click")
    assert faults == []
