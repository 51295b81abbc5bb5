"""The page in a real browser. Each test opens a file of its own on one shared server."""

import random
import re
import shlex

import pytest
from playwright.sync_api import expect

import midi2score
from benchmarks.browser import finished
from midi2score.review.drawing import LONG
from tests.cli.running import here
from tests.music import Note, line, midi, text
from tests.review.browsing import NEEDS_CHROMIUM, choose, middle, press, tab_to, until, upload
from tests.review.client import band, minuet

pytestmark = NEEDS_CHROMIUM


def test_upload_correct_undo_reload_and_download(page, tmp_path, monkeypatch):
    upload(page, "mouse.mid", minuet("Mouse"))
    heads, bars = page.locator(".notehead"), page.locator(".measure")
    assert (heads.count(), bars.count()) == (21, 4)
    page.mouse.click(*middle(heads.nth(2)))
    expect(page.locator("#selected")).to_have_text(
        "A4, eighth note · Bar 1, beat 2½ · Piano, right hand"
    )
    page.get_by_role("button", name="Not a note").click()
    expect(heads).to_have_count(20)
    page.get_by_role("button", name="Undo").click()
    expect(heads).to_have_count(21)
    page.get_by_role("button", name="Redo").click()
    expect(heads).to_have_count(20)

    (left, top), (right, bottom) = (middle(bars.nth(1).locator(".notehead").nth(n)) for n in (0, 2))
    page.mouse.move(left - 8, top - 8)
    page.mouse.down()
    page.mouse.move(right + 8, bottom + 8, steps=2)
    page.mouse.up()
    expect(page.locator(".selected")).to_have_count(3)
    page.get_by_role("button", name="Other hand").click()
    expect(bars.nth(1).locator(".staff").last.locator(".corrected")).to_have_count(3)
    page.get_by_label("Key", exact=True).select_option("D major")
    finished(page)

    page.reload()
    finished(page)
    assert (heads.count(), page.locator(".corrected").count()) == (20, 3)
    expect(page.get_by_label("Key", exact=True)).to_have_value("D major")

    monkeypatch.chdir(tmp_path)
    page.get_by_role("button", name="Download…").click()
    page.get_by_label("MusicXML to edit").check()
    for button, folder in (("Download corrections", "."), ("Download the score", "page")):
        with page.expect_download() as saved:
            page.get_by_role("dialog").get_by_role("button", name=button).click()
        saved.value.save_as(tmp_path / folder / saved.value.suggested_filename)
    (tmp_path / "mouse.mid").write_bytes(minuet("Mouse"))
    assert here(*shlex.split(page.text_content("#command"))[1:]).status == 0
    page.keyboard.press("Escape")
    assert (tmp_path / "page/mouse.musicxml").read_bytes() == (
        tmp_path / "mouse.musicxml"
    ).read_bytes()


def test_a_bad_file_and_another_file_lose_nothing(page):
    upload(page, "kept.mid", minuet("Kept"))
    press(page, "ArrowRight", "Delete")
    choose(page, "bad.mid", b"not MIDI at all")
    expect(page.get_by_role("alert")).to_contain_text("bad.mid: ")
    expect(page.locator(".notehead")).to_have_count(20)
    dropped = page.evaluate_handle(
        """(bytes) => {
          const data = new DataTransfer();
          data.items.add(new File([new Uint8Array(bytes)], "dropped.mid"));
          return data;
        }""",
        list(band("Dropped")),
    )
    page.dispatch_event("body", "drop", {"dataTransfer": dropped})
    expect(page.locator("#pages")).to_contain_text("Dropped")
    expect(page.get_by_role("alert")).to_be_hidden()
    upload(page, "kept.mid", minuet("Kept"))
    assert page.locator(".notehead").count() == 20


def test_it_plays_from_a_note_with_a_cursor_and_mutes(page):
    upload(page, "sound.mid", midi("C4:1 D4 E4 F4 | G4:240", tempo=200, programs=[73]))
    page.get_by_role("tab", name="Score").click()
    page.get_by_label("Transpose").select_option("M2")
    finished(page)
    page.locator("#score").focus()
    press(page, "ArrowRight", "ArrowRight", "ArrowRight")
    for mode, tones in (("As written", "66,67,69"), ("As performed", "64,65,67")):
        page.get_by_text(mode).click()
        page.evaluate("tones.length = 0")
        page.mouse.click(*middle(page.locator(".notehead").nth(2)))
        page.keyboard.press("Space")
        until(page, f"tones.join() === '{tones}' && loudness() > 0.01")
        x = middle(page.locator(".notehead").nth(4))[0]
        until(page, f"document.querySelector('.cursor')?.getBoundingClientRect().right > {x}")
        if mode == "As written":
            page.get_by_role("button", name="Pause").click()
            until(page, "loudness() < 0.0001")
    page.get_by_role("button", name="Sound").click()
    page.get_by_role("checkbox", name="Flute", exact=True).uncheck()
    until(page, "loudness() < 0.0001")
    page.get_by_role("checkbox", name="Flute", exact=True).check()
    until(page, "loudness() > 0.01")
    page.keyboard.press("Escape")
    expect(page.locator("#mixer")).to_be_hidden()
    page.get_by_role("button", name="Pause").click()


def test_the_keyboard_alone_will_do(page):
    upload(page, "keys.mid", minuet("Keys"))
    spoken = page.get_by_role("status")
    expect(page.locator("#score")).to_be_focused()
    press(page, "ArrowRight", "Control+ArrowRight", "Control+ArrowRight", *["ArrowRight"] * 4)
    expect(spoken).to_contain_text("F sharp 5, eighth note, Bar 3, beat 3½, Piano, right hand")
    press(page, "n")
    expect(spoken).to_contain_text("Named G flat")
    press(page, "ArrowDown", "v", "ArrowUp", "ArrowRight", "Enter")
    expect(spoken).to_contain_text("Value: quarter note. B3, quarter note, Bar 4, beat 1")
    press(page, "k", "ArrowRight", "Enter", "Home", "Shift+End")
    expect(spoken).to_contain_text("5 notes")
    press(page, "Escape", "Control+z")
    tab_to(page, page.get_by_role("tab", selected=True), "Shift+Tab")
    press(page, "End")
    expect(page.locator("#correction-list li")).to_have_count(2)
    tab_to(page, page.get_by_role("button", name="Take back: Bar 3"))
    press(page, "Enter", "Home")
    tab_to(page, page.get_by_role("textbox", name="Tempo"))
    press(page, "Control+a", "9", "0", "Enter")
    expect(page.locator(".tempo")).to_contain_text("90")
    tab_to(page, page.get_by_role("button", name="Download…"), "Shift+Tab")
    press(page, "Enter")
    tab_to(page, page.get_by_role("dialog").get_by_role("button", name="Download corrections"))
    with page.expect_download() as saved:
        page.keyboard.press("Enter")
    press(page, "Escape")
    (correction,) = saved.value.path().read_text().splitlines()[3:]
    assert correction.endswith("B3: value 1/4")


def test_keys_step_through_the_doubts_in_order(page):
    dice = random.Random(1)
    strays = [Note(n / 2, dice.uniform(0.1, 1.5), dice.randint(52, 68)) for n in range(40)]
    upload(page, "doubts.mid", midi(strays))
    doubts = page.evaluate("async () => (await import('./store.js')).state.doubts")
    assert len(doubts) > 1
    for key, place in (("d", 0), ("d", 1), ("Shift+D", 0), ("Shift+D", len(doubts) - 1)):
        press(page, key)
        expect(page.locator("#doubt")).to_contain_text(f"{place + 1} of {len(doubts)}")
        expect(page.get_by_role("status")).to_contain_text(doubts[place]["reason"][:20])
        expect(page.locator(f"#n{doubts[place]['note']}")).to_have_class(re.compile("selected"))


def test_the_panels_offer_runners_up_and_go_back_after_a_refusal(page):
    def plant(route):
        state = route.fetch().json()
        rival = {"label": "", "keywords": {"key": "F# minor", "pickup": "1/4"}, "chance": 0.3}
        state["guesses"]["key"]["others"] = [rival]
        route.fulfill(json=state | {"warnings": ["try --key 'F# minor' --pickup 1/4"]})

    upload(page, "guesses.mid", minuet("Guesses"))
    page.route("**/state", plant)
    page.reload()
    expect(page.locator("#warnings")).to_contain_text(
        "Try “Key: F♯ minor (3♯)” with “Pickup: A quarter note”"
    )
    page.get_by_role("button", name="or F♯ minor, a pickup of a quarter note").click()
    expect(page.get_by_label("Key", exact=True)).to_have_value("F# minor")
    expect(page.get_by_label("Pickup", exact=True)).to_have_value("1/4")
    page.get_by_role("button", name="Reset: Key").click()
    expect(page.get_by_label("Key", exact=True)).to_have_value("G major")
    expect(page.locator("#did")).to_have_text("Key: G major (1♯).")
    page.get_by_role("button", name="Halve").click()
    expect(page.get_by_label("Time signature", exact=True)).to_have_value("3/8")
    page.get_by_role("tab", name="Tracks").click()
    page.get_by_role("checkbox", name="Keep Track 2").click()
    expect(page.get_by_role("alert")).to_contain_text("no notes")
    expect(page.get_by_role("checkbox", name="Keep Track 2")).to_be_checked()


def test_every_control_has_a_name_and_fits_the_window(page):
    upload(page, "a band with a name that is far too long for its place.mid", band("Names"))
    for name in ("Tracks", "Score", "Corrections", "Music"):
        page.get_by_role("tab", name=name).click()
        roles = "button|checkbox|combobox|textbox|radio|tab|tabpanel|application"
        controls = re.findall(rf"- '?(?:{roles})\b(.*)", page.locator("body").aria_snapshot())
        assert len(controls) > 20
        assert [rest for rest in controls if not rest.startswith(' "')] == []
        spills = (
            "all => all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.id)"
        )
        assert page.locator("html, header, [role=tabpanel], #score").evaluate_all(spills) == []


def test_text_stays_text(page):
    words = "<img src=x><i>&amp;"
    tune = [
        *line("C5:2 D5"),
        text(0, "lyrics", words),
        text(2, "lyrics", "la"),
        text(0, "marker", words),
    ]
    upload(
        page,
        f"{words}.mid",
        midi(tune, "C3:4", programs=[53, 42], names=[words, "Cello"], title=words),
    )
    for place in ("#tracks", "#mixer", "#command", "#pages .heading", "#pages .label"):
        expect(page.locator(place).first).to_contain_text(words)
    expect(page.locator("#pages .verse").first).to_contain_text("&amp;")
    choose(page, f"{words}bad.mid", b"")
    expect(page.get_by_role("alert")).to_contain_text(words)
    assert page.locator("img[src=x], i").count() == 0


def test_a_long_score_draws_what_is_in_view_first(page):
    upload(page, "long.mid", minuet("Long", times=LONG // 5000))
    assert page.locator(".page > svg").count() < page.locator(".page").count()
    press(page, "ArrowRight", "End")
    expect(page.locator(".ring")).to_be_in_viewport()
    press(page, "Control+ArrowLeft", "ArrowRight")
    chosen = page.locator(".selected")
    gone, (_, height) = chosen.get_attribute("id"), middle(page.locator(".ring"))
    in_system = "note => note.closest('.system').querySelector('.note').id"
    line_before = chosen.evaluate(in_system)
    page.route("**/notes/*", lambda route: None)  # keeps the whole layout back
    page.keyboard.press("Delete")
    expect(page.locator(f"#{gone}")).to_have_count(0)
    expect(chosen).to_be_in_viewport()
    assert page.get_attribute("#score", "aria-busy") == "true"
    assert chosen.evaluate(in_system) == line_before
    page.unroute("**/notes/*")
    finished(page)
    assert middle(page.locator(".ring"))[1] == pytest.approx(height, abs=30)


def test_our_svg_pages_stand_alone_in_a_browser(browser, tmp_path):
    title = "<script>x</script> Ария 歌"
    tune = [*line("C5:2 F#5 | G5:4"), text(0, "lyrics", "la "), text(2, "lyrics", "di ")]
    midi2score.convert(midi(tune, programs=[53]), tmp_path / "out.svg", title=title)
    with browser.new_page() as page:
        requests = []
        page.on("request", lambda request: requests.append(request.url.partition(":")[0]))
        page.goto((tmp_path / "out.svg").as_uri())
        fonts = page.evaluate("async () => [...(await document.fonts.ready)].map((f) => f.status)")
        assert len(fonts) > 1
        assert set(fonts) == {"loaded"}
        assert requests.count("file") == 1 and set(requests) <= {"file", "data"}
        assert page.locator("script, parsererror").count() == 0
        assert page.locator(".heading").first.text_content() == title
        boxes = "all => all.map((one) => one.getBoundingClientRect().toJSON())"
        paper, *drawn = page.locator(":root, .notehead, text").evaluate_all(boxes)
        assert (paper["width"], paper["height"]) == pytest.approx((794, 1123), abs=1)  # A4
        assert len(drawn) >= 3 + 3
        for box in drawn:
            assert 0 < box["left"] < box["right"] < paper["width"]
            assert 0 < box["top"] < box["bottom"] < paper["height"]
