"""Drive the review page in the system's Chromium."""

import contextlib
import shutil
from collections.abc import Iterator

from playwright.sync_api import Browser, Page, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
_FLAGS = ["--disable-background-networking", "--no-proxy-server"]


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    if not CHROMIUM:
        raise RuntimeError("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)


def finished(page: Page) -> None:
    """Wait until no change is on its way, and the pages in view are in their final layout."""
    page.locator("body[data-waiting='0'] #score[aria-busy='false']").wait_for()
