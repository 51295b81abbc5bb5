"""The main jobs in Firefox, which Playwright can drive only in a build of its own."""

import os
import shutil
from pathlib import Path

import pytest

from benchmarks.serving import serving
from tests.review.browsing import PATIENCE
from tests.review.client import minuet
from tests.review.test_takes import performance

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")

driver = pytest.importorskip("marionette_driver")
Keys = driver.keys.Keys

pytestmark = pytest.mark.skipif(not (FIREFOX or os.environ.get("CI")), reason="needs Firefox")


@pytest.fixture
def firefox(tmp_path):
    (tmp_path / "in.mid").write_bytes(minuet())
    with serving(tmp_path / "store", tmp_path / "in.mid") as served:
        log = str(tmp_path / "log")
        browser = driver.marionette.Marionette(
            bin=FIREFOX, port=0, headless=True, workspace=tmp_path, gecko_log=log
        )
        try:
            browser.start_session()
            browser.timeout.implicit = PATIENCE / 1000
            browser.navigate(served.address)
            yield browser
        finally:
            browser.cleanup()
            browser.instance.profile.cleanup()


def test_correct_undo_type_and_record(firefox):
    def run(script, *arguments):
        return firefox.execute_script(script, arguments, sandbox=None)

    def find(selector):
        return firefox.find_element(driver.By.CSS_SELECTOR, selector)

    def expect(selector, count):
        found = "return document.querySelectorAll(arguments[0]).length"
        driver.Wait(firefox, PATIENCE / 1000).until(
            lambda _: run(found, selector) == count, message=selector
        )

    expect(".notehead", 21)
    find("#score").send_keys(Keys.ARROW_RIGHT, Keys.DELETE)
    expect(".notehead", 20)
    find("#undo").click()
    expect(".notehead", 21)
    find("[data-action=words]").click()
    find("#editor textarea").send_keys("Ky-ri-e", Keys.ENTER)
    expect(".verse", 3)

    run(Path(__file__).with_name("keyboard.js").read_text())
    find("#record").click()
    find("#start-stop[aria-disabled=false]").click()
    expect("#take-progress:not([hidden])", 1)
    run("keyboard.play(arguments[0], {})", performance(0.5, 0.1))
    find("#start-stop").click()
    expect("#take:not([hidden])", 1)
    driver.Wait(firefox, PATIENCE / 1000).until(lambda _: "Take 1" in find("#pages").text)
