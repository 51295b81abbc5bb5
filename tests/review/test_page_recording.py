"""Recording in a real browser, from the simulated keyboard of keyboard.js."""

import io
import re

import mido
import pytest
from playwright.sync_api import expect

from benchmarks.browser import finished
from benchmarks.serving import serving
from tests.review.browsing import NEEDS_CHROMIUM, PATIENCE, button, pick, state, until, upload
from tests.review.client import minuet
from tests.review.test_takes import performance

pytestmark = NEEDS_CHROMIUM


def play(page, events, in_time=False):
    page.evaluate("([events, inTime]) => keyboard.play(events, { inTime })", [events, in_time])


def start(page):
    page.evaluate("keyboard.clicks.length = 0")
    until(page, "keyboard.context.getOutputTimestamp().performanceTime")  # its sound has started
    button(page, "Start recording").click()
    expect(button(page, "Stop")).to_be_visible()


def stop(page):
    revision = state(page)["revision"]
    button(page, "Stop").click()
    expect(page.locator("#score")).not_to_have_attribute("data-shown", str(revision))
    finished(page)


def written(page):
    return sorted(note[1:] for note in state(page)["notes"])


def test_a_take_to_a_click_has_no_wrong_bar_and_is_trimmed_and_downloaded(page):
    upload(page, "published.mid", minuet("Published", times=2))
    published = written(page)
    button(page, "Record").click()
    expect(page.locator("#keyboards")).to_have_text("Listening to Test piano.")
    page.get_by_label("To a click").check()
    page.get_by_label("Beats a minute").fill("150")
    page.get_by_label("Metre").select_option("3/4")
    start(page)
    page.evaluate("tones.length = 0")
    play(page, performance(0.4, 3 * 0.4 + 0.03), in_time=True)
    expect(page.locator("#take-progress")).to_contain_text("42 notes")
    assert len(page.evaluate("tones")) == 42
    stop(page)
    assert written(page) == published
    assert page.locator(".pedal").count() > 0

    pick(page, "note.bar === 4")
    button(page, "Start here").click()
    expect(page.locator(".measure")).to_have_count(4)
    pick(page, "note.bar === 1")
    button(page, "End here").click()
    expect(page.locator(".measure")).to_have_count(2)
    with page.expect_download() as saved:
        button(page, "Download MIDI").click()
    file = mido.MidiFile(file=io.BytesIO(saved.value.path().read_bytes()))
    assert sum(message.type == "note_on" for message in file) == 11
    button(page, "Undo").click()
    expect(page.locator(".measure")).to_have_count(4)
    button(page, "Whole take").click()
    expect(page.locator(".measure")).to_have_count(8)


def test_the_pedal_sounds_and_a_pulled_cable_loses_nothing(page):
    upload(page, "before.mid", minuet("Before"))
    button(page, "Record").click()
    page.get_by_label("Freely").check()
    start(page)
    page.evaluate("keyboard.released = 0")
    play(page, [[0, 0xB0, 64, 127], [0, 0x90, 48, 120], [0.01, 0x80, 48, 0]], in_time=True)
    until(page, "loudness() > 0.001")
    assert page.evaluate("keyboard.released") == 0
    page.evaluate("keyboard.plug(false)")
    expect(page.locator("#keyboards")).to_contain_text("The keyboard is gone")
    assert page.evaluate("keyboard.released") == 1
    page.evaluate("keyboard.plug(true)")
    play(page, performance(0.5, 1))
    stop(page)
    assert len(written(page)) == 43
    expect(page.locator("#score")).to_be_focused()


@pytest.fixture
def fresh(browser, tmp_path, request):
    """Opens tabs on a server that has no file."""
    with serving(tmp_path) as served, browser.new_context() as context:
        context.set_default_timeout(PATIENCE)
        context.add_init_script(path=request.path.with_name("keyboard.js"))

        def new_tab():
            tab = context.new_page()
            tab.goto(served.address)
            expect(button(tab, "Choose a file…")).to_be_focused()
            return tab

        yield new_tab


def test_the_start_page_has_the_take_of_a_closed_tab_and_says_what_is_missing(fresh):
    tab = fresh()
    for fault, words in [
        ("navigator.requestMIDIAccess = undefined", "This browser cannot"),
        (
            "navigator.requestMIDIAccess = () => Promise.reject({ name: 'NotAllowedError' })",
            "not allowed to use MIDI",
        ),
        ("keyboard.plug(false)", "No MIDI keyboard is connected"),
    ]:
        tab.reload()
        tab.evaluate(f"() => {{ {fault} }}")
        button(tab, "Record").click()
        expect(tab.locator("#keyboards")).to_contain_text(words)
        expect(button(tab, "Start recording")).to_be_disabled()
    tab.evaluate("keyboard.plug(true)")
    start(tab)
    play(tab, performance(0.5, 0.1))
    tab.goto("about:blank")
    later = fresh()
    later.get_by_role("button", name="42 notes").click()
    expect(later.locator(".notehead")).not_to_have_count(0)
    assert len(written(later)) == 42
    upload(later, "other.mid", minuet())
    button(later, "Recent").click()
    expect(later.locator("#recent li")).to_have_text(
        [re.compile("other.mid"), re.compile("Take 1")]
    )
