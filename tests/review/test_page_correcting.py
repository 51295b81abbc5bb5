"""Corrections, text and impatient use, in a real browser."""

import re

from playwright.sync_api import expect

from benchmarks.browser import finished
from benchmarks.serving import serving
from tests.music import Note, line, midi, text
from tests.review.browsing import (
    NEEDS_CHROMIUM,
    button,
    middle,
    pick,
    press,
    state,
    until,
    upload,
)
from tests.review.client import band, minuet
from tests.voices.test_part import random_piano

pytestmark = NEEDS_CHROMIUM


def rows(page):
    finished(page)
    return [row["words"] for row in state(page)["corrections"]]


def test_returns_are_shown_and_taken_one_by_one_or_all(page):
    upload(page, "returns.mid", minuet("Returns", times=4))
    pick(page, "note.name === 'A3' && note.bar === 0")
    button(page, "Other hand").click()
    expect(page.locator("#report")).to_contain_text("No other bar changed.")
    expect(page.locator("#returns")).to_have_text("It returns in 3 bars.")
    expect(page.locator(".offered")).to_have_count(3)
    for name in ("Show", "Next return", "Change this"):
        button(page, name).click()
    expect(page.locator("#did")).to_have_text("Bar 9, To the right hand.")
    button(page, "Change all").click()
    expect(page.locator("#did")).to_have_text("2 bars, To the right hand (2 notes).")
    expect(page.locator("#offer")).to_be_hidden()


def test_other_bars_that_change_are_counted_marked_and_visited(page):
    upload(page, "changes.mid", minuet("Changes", times=2))
    pick(page, "note.bar === 4")
    press(page, "t", "ArrowLeft", "Enter")
    expect(page.locator("#changed")).to_have_text("5 other bars changed.")
    expect(page.locator(".page .changed")).to_have_count(5)
    button(page, "Next changed bar").click()
    expect(page.locator("#selected")).to_contain_text("Bar 6")
    press(page, "Shift+G")
    expect(page.locator("#selected")).to_contain_text("Bar 10")
    press(page, "Escape", "Escape")
    expect(page.locator(".page .changed")).to_have_count(0)


def test_an_undone_correction_is_brought_into_view(page):
    upload(page, "undo.mid", minuet("Undo", times=16))
    press(page, "ArrowRight", "n", "End", "Control+z")
    expect(page.locator("#did")).to_contain_text("Taken back: Bar 1, Named")
    expect(page.locator(".ring")).to_be_in_viewport()
    expect(page.locator("#selected")).to_contain_text("Bar 1,")
    expect(page.locator("#undone-list")).to_contain_text("Undone")


def test_rhythm_and_voice(page):
    upload(page, "rhythm.mid", minuet("Rhythm"))
    for opener, answer, described in [
        ("Rhythm…", "Later by one 16th note", "beat 3¼"),
        ("Rhythm…", "Rewrite in quarter notes", "beat 3 "),
        ("Voice…", "Voice 2", "quarter note"),
        ("Rhythm…", "Grace note", "grace note"),
        ("Rhythm…", "Plain note", "quarter note"),
    ]:
        pick(page, "note.name === 'A3'")
        button(page, opener).click()
        button(page, answer).click()
        finished(page)
        expect(page.locator("#selected")).to_contain_text(described)
    assert rows(page) == ["Rhythm in quarter notes", "To voice 2"]
    press(page, ",")
    expect(page.locator("#selected")).to_contain_text("beat 2½")


def test_a_doubt_selects_its_notes_shows_its_remedy_and_can_be_settled(page):
    upload(page, "settled.mid", midi(random_piano(2, 60)))
    doubts = state(page)["doubts"]
    place, doubt = next(one for one in enumerate(doubts) if len(one[1]["notes"]) > 1)
    press(page, *["d"] * (place + 1))
    expect(page.locator("#selected b")).to_have_text(f"{len(doubt['notes'])} notes")
    expect(page.locator(".remedy")).to_have_attribute("data-action", doubt["kind"])
    button(page, "This is right").click()
    assert rows(page) == ["This is right"] and len(state(page)["doubts"]) < len(doubts)


def test_lyrics_chords_and_sections_are_typed(page):
    upload(page, "text.mid", midi("C5:1 D5 E5 F5 | G5:4", programs=[53], title="Text"))
    press(page, "ArrowRight", "l")
    page.get_by_role("textbox", name="Words").fill("Ky-ri-e la la\n\none two")
    press(page, "Enter")
    expect(page.locator(".verse")).to_have_count(7)
    page.mouse.dblclick(*middle(page.locator(".verse", has_text="two").locator("text")))
    expect(page.get_by_role("textbox", name="Words")).to_have_value("two")
    page.keyboard.type("three\n")
    expect(page.locator(".verse", has_text="three")).to_have_count(1)

    button(page, "Chords…").click()
    page.keyboard.type("H7\n")
    expect(page.locator("#editor").get_by_role("alert")).to_contain_text("give a chord")
    page.get_by_label("bar 1, beat 2").fill("G7")
    page.get_by_label("bar 1, beat 4").fill("Am")
    button(page, "Set").click()
    expect(page.locator(".harm")).to_have_count(2)
    expect(page.locator("#editor")).to_be_hidden()
    button(page, "Section…").click()
    page.keyboard.type("Chorus\n")
    expect(page.locator("#pages")).to_contain_text("Chorus")


def test_a_double_click_edits_that_chord_symbol_even_in_a_bar_without_notes(page):
    upload(page, "intro.mid", midi("C5:4 | r:8 | r:1/2 D5:7/2", metre="4/4", title="Intro"))
    pick(page, "note.name === 'D5'")
    press(page, "c")
    for place, name in (("2, beat 1", "F"), ("2, beat 3", "G7"), ("4, beat 1", "Dm")):
        page.get_by_label(f"bar {place}", exact=True).fill(name)
    press(page, "Enter")
    for place, name in enumerate(["F", "G7", "Dm"]):
        page.mouse.dblclick(*middle(page.locator(".harm text").nth(place)))
        expect(page.locator("#editor input:focus")).to_have_value(name)
        press(page, "Escape")


def test_a_double_click_counts_once_and_the_keys_then_belong_to_the_score(page):
    upload(page, "double.mid", minuet("Double"))
    pick(page, "note.name === 'A4'")
    button(page, "Not a note").dblclick()
    assert rows(page) == ["Not a note"]
    pick(page, "note.name === 'G5'")
    button(page, "No barline here").dblclick()
    assert rows(page) == ["Not a note", "No bar starts here"]
    page.get_by_role("tab", name="Corrections").click()
    page.get_by_role("button", name="Take back").first.dblclick(delay=100)
    assert rows(page) == ["No bar starts here"]
    press(page, "Control+z", "Space")
    expect(button(page, "Pause")).to_be_visible()
    press(page, "Space")
    assert len(rows(page)) == 2


def test_late_answers_do_not_overwrite_newer_input(page):
    upload(page, "late.mid", minuet("Late"))
    page.get_by_role("tab", name="Score").press("Enter")
    page.get_by_label("Transpose").focus()
    for _ in range(7):
        page.keyboard.press("ArrowDown")
        page.wait_for_timeout(40)
    finished(page)
    assert state(page)["options"] == {"transpose": "P5"}
    page.get_by_role("tab", name="Music").click()
    expect(page.locator("#music")).to_contain_text("It is printed in D major")
    page.get_by_role("textbox", name="Tempo").fill("50")
    button(page, "Double").click()
    expect(page.locator(".tempo")).to_contain_text("100")
    page.get_by_label("Time signature", exact=True).select_option("Other…")
    page.get_by_label("Or any other").fill("6/16")
    press(page, "Enter")
    expect(page.locator("#guess-time_signature")).to_have_value("6/16")


def test_the_place_in_the_score_is_kept(page):
    upload(page, "place.mid", minuet("Place", times=16))
    pick(page, "note.bar === 50 && note.name === 'F♯5'")
    ring = page.locator(".ring")
    expect(ring).to_be_in_viewport()
    press(page, *"+++++")
    expect(ring).to_be_in_viewport()
    press(page, *"-----")
    page.set_viewport_size({"width": 1300, "height": 720})
    expect(ring).to_be_in_viewport()
    page.set_viewport_size({"width": 1000, "height": 720})
    upload(page, "short.mid", minuet("Short"))
    expect(page.locator(".notehead").first).to_be_in_viewport()


def test_a_box_moves_with_the_score_and_leaves_out_what_is_tied_into_it(page):
    upload(page, "box.mid", midi("C5:4 | D5 | E5", "C3:8 | C3:4", metre="4/4", title="Box"))
    heads = page.locator(".measure").nth(1).locator(".notehead")
    (left, top), (_, bottom) = middle(heads.first), middle(heads.last)
    page.mouse.move(left - 12, top - 12)
    page.mouse.down()
    page.mouse.wheel(0, 60)
    until(page, "document.getElementById('score').scrollTop === 60")
    page.mouse.move(left + 12, bottom + 12 - 60, steps=2)
    page.mouse.up()
    expect(page.locator("#selected")).to_contain_text("D5, whole note · Bar 2")


def test_playing_goes_through_rests_and_on_from_a_pause(page):
    tune = [Note(8, 120, 72), text(8, "lyrics", "la ")]
    data = midi(tune, "C3:128", programs=[53, 48], tempo=200, metre="4/4", title="Rests")
    upload(page, "rests.mid", data)
    page.get_by_role("tab", name="Score").click()
    page.get_by_label("Lead sheet: melody").check()
    finished(page)
    page.get_by_text("As performed").click()
    page.evaluate("tones.length = 0")
    press(page, "Space")
    until(page, "tones[0] === 48 && document.querySelector('.cursor')")
    until(page, "document.getElementById('clock').textContent >= '0:04'")
    press(page, "Space")
    assert middle(page.locator(".cursor")) != middle(page.locator(".notehead").first)
    page.get_by_label("Paper").select_option("letter")
    finished(page)
    page.evaluate("tones.length = 0")
    button(page, "Play").click()
    until(page, "tones.toSorted().join() === '48,72'")  # both are held from earlier
    assert page.text_content("#clock") >= "0:03"
    button(page, "Pause").click()


def test_a_solo_and_a_mute_stay_with_their_tracks(page):
    voices = "C5:4 | C5", "A4:4 | G4", "F4:4 | E4"
    upload(page, "mutes.mid", midi(*voices, programs=[73] * 3, title="Mutes"))
    button(page, "Sound").click()
    boxes = page.locator("#mixer-parts input")
    boxes.nth(1).uncheck()
    page.get_by_role("button", name="Solo").last.click()
    assert [box.is_checked() for box in boxes.all()] == [False, False, True]
    page.get_by_role("button", name="Solo").last.click()
    page.get_by_role("tab", name="Tracks").click()
    page.get_by_role("checkbox", name="Keep Track 2").uncheck()
    expect(boxes).to_have_count(2)
    assert [box.is_checked() for box in boxes.all()] == [False, True]


def test_a_dropped_file_of_corrections_shows_what_it_added(page):
    upload(page, "dropped.mid", band("Added"))
    given = (
        b"midi2score corrections, version 2\nset tab true\ntrack 2, tick 0, channel 1, E5: remove"
    )
    page.set_input_files("#corrections-file", {"name": "a.txt", "mimeType": "", "buffer": given})
    expect(page.locator("#correction-list li")).to_be_visible()
    expect(page.locator("#did")).to_have_text("Bar 1, Not a note.")


def test_a_stopped_server_is_not_said_to_have_saved_the_change(browser, tmp_path):
    (tmp_path / "in.mid").write_bytes(midi(line("C4 D4")))
    with browser.new_page() as page:
        with serving(tmp_path, tmp_path / "in.mid") as served:
            page.goto(re.sub("[^/]+/$", "old/", served.address))
            expect(page.get_by_role("heading")).to_have_text("This address is out of date")
            page.goto(served.address)
            finished(page)
        press(page, "ArrowRight", "Delete")
        expect(page.get_by_role("alert")).to_contain_text("That was not done")


def test_a_syllable_plays_from_its_verse_and_the_score_can_be_scrolled_meanwhile(page):
    names = ["C5", "D5", "E5", "F5", "G5", "A5", "B4", "C5"] * 2
    tune = line(" | ".join(f"{name}:4" for name in names))
    words = [
        text(4 * bar, "lyrics", f"{letter}a ") for bar, letter in enumerate("bcdfghjklmnprstv")
    ]
    upload(page, "verses.mid", midi([*tune, *words], programs=[53], tempo=120, title="Verses"))
    page.get_by_role("tab", name="Score").click()
    page.get_by_label("Repeat signs").check()
    expect(page.locator(".measure")).to_have_count(8)
    page.mouse.click(*middle(page.locator(".verse", has_text="ma").locator("text")))
    press(page, *"+++", "Space")
    until(page, "document.querySelector('.cursor')")
    assert page.text_content("#clock") >= "0:18"
    page.evaluate("() => { performance.now = () => 0 }")  # or the window would soon follow again
    page.mouse.wheel(0, 600)
    expect(page.locator(".cursor")).not_to_be_in_viewport()
    place = page.get_attribute(".cursor", "style")
    expect(page.locator(".cursor")).not_to_have_attribute("style", place)
    expect(page.locator(".cursor")).not_to_be_in_viewport(timeout=1000)
    page.evaluate("delete performance.now")
    press(page, "Space", *"---")
