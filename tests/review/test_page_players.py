"""Say who is on which staff, in a real browser."""

from playwright.sync_api import expect

from benchmarks.browser import finished
from tests.music import SATB, midi
from tests.review.browsing import NEEDS_CHROMIUM, state, upload

pytestmark = NEEDS_CHROMIUM


def staves(page):
    finished(page)
    return [staff["part"] for staff in state(page)["staves"]]


def test_a_hymn_gets_a_preset_verses_and_a_piano(page):
    upload(page, "hymn.mid", midi(*SATB, programs=[0] * 4))
    page.get_by_role("tab", name="Score").click()
    page.get_by_label("Preset").select_option("choir")
    assert staves(page) == ["Soprano / Alto", "Tenor / Bass"]
    page.locator("[name=repeats]").uncheck()
    page.get_by_role("tab", name="Tracks").click()
    page.locator("#players").evaluate("box => box.open = true")
    expect(page.locator("[name=choir]")).to_have_value("closed")
    page.get_by_label("Verses").fill("1. All peo-ple that\n2. The Lord, ye know")
    page.locator("[name=choir]").select_option("open")
    page.get_by_label("Piano reduction", exact=True).check()
    assert staves(page) == ["Soprano", "Alto", "Tenor", "Bass", "Piano", "Piano"]
    expect(page.locator("#pages")).to_contain_text("Lord,")
    command = state(page)["command"]
    assert "--no-repeats" in command and "--verse '2. The Lord, ye know'" in command


def test_tracks_are_merged_named_moved_and_split(page):
    data = midi(*SATB[:2], "r:3 G3+B3:1 | G3+D4:4", programs=[73, 68, 42], names=["", "", "Celli"])
    upload(page, "trio.mid", data)
    page.get_by_role("tab", name="Tracks").click()
    for number in ("Track 3", "4. Celli"):
        page.get_by_label(f"Staff of {number}").click()
    page.get_by_label("On one staff with: Track 3").select_option("2")
    page.get_by_label("Name: 4. Celli").fill("Jo, cello")
    page.get_by_role("button", name="Up: 4. Celli").click()
    assert staves(page) == ["Jo, cello", "Flute / Oboe"]
    page.get_by_label("Split 4. Celli").check()
    page.get_by_label("On one staff with: Track 3").select_option("")
    assert staves(page) == ["Jo, cello 1", "Jo, cello 2", "Flute", "Oboe"]
