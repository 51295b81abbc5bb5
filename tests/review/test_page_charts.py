"""A band's charts, in a real browser."""

import zipfile

from playwright.sync_api import expect

from benchmarks.browser import finished
from tests.arranging.test_form import strain
from tests.music import midi
from tests.review.browsing import NEEDS_CHROMIUM, state, until, upload

pytestmark = NEEDS_CHROMIUM

RIFF, STRUM = "C5:1 E5 G5 E5 " * 4, "C3+E3+G3+C4:1 " * 48


def test_a_band_gets_shorthand_a_layout_an_excerpt_and_its_parts(page, tmp_path):
    upload(page, "band.mid", midi(RIFF + strain(1, 8), STRUM, tempo=240, programs=[73, 25]))
    page.get_by_role("tab", name="Score").click()
    page.get_by_label("Preset").select_option("band")
    finished(page)
    expect(page.locator(".mRpt")).to_have_count(3)
    page.get_by_role("button", name="Play", exact=True).click()
    third = page.locator(".measure").nth(2).bounding_box()["x"]
    until(page, f"document.querySelector('.cursor')?.getBoundingClientRect().left > {third - 9}")
    page.get_by_role("button", name="Pause").click()

    page.locator("#layout [name=chords]").uncheck()
    expect(page.locator("#did")).to_have_text("Chord symbols: off.")
    page.get_by_label("Landscape").check()
    finished(page)
    page.get_by_label("Only bars").fill("5-8")
    page.keyboard.press("Enter")
    finished(page)
    assert state(page)["paper"] == [297, 210]
    expect(page.locator(".measure")).to_have_count(4)

    page.get_by_role("button", name="Download…").click()
    page.get_by_label("MusicXML to edit").check()
    assert "--bars 5-8" in (command := page.text_content("#command")) and "parts" not in command
    with page.expect_download() as saved:
        page.get_by_role("dialog").get_by_role("button", name="Download the score").click()
    saved.value.save_as(tmp_path / "band.zip")
    assert "band-Lead_sheet-part.musicxml" in zipfile.ZipFile(tmp_path / "band.zip").namelist()
