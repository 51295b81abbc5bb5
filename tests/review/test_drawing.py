"""Pages, excerpts, and the children that draw them."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import psutil
from lxml import etree

from midi2score.review import drawing
from midi2score.review.drawing.excerpts import excerpt
from tests.batch.collection import wait_for
from tests.music import midi
from tests.review.client import minuet
from tests.rules import check


def test_an_excerpt_opens_with_all_that_holds_there(client):
    tune = "C4:1 D4 E4 F4 | G4:4 | A4:3 | B4 | C5 | D5 | E5"
    client.open(midi(tune, metre={0: "4/4", 8: "3/4"}, key="C", programs=[71], title="Air"))
    client.set(key="C,3:F")
    cut = excerpt(client.fetch("download/musicxml").data, range(3, 5))
    check(cut)
    score = etree.fromstring(cut)
    assert [measure.get("number") for measure in score.iter("measure")] == ["4", "5"]
    paths = "key/fifths", "time/beats", "clef/sign", "transpose/chromatic"
    assert [score.findtext(f".//attributes/{path}") for path in paths] == ["1", "3", "G", "-2"]
    assert b"Air" not in cut


def test_an_excerpt_has_its_own_bars_whole_wherever_it_lies(client):
    client.open(minuet(times=2))
    whole = client.fetch("download/musicxml").data
    notes = [bar.xpath("note/@id") for bar in etree.fromstring(whole).iter("measure")]
    for start in (0, 1, 4, len(notes) - 2):
        cut = etree.fromstring(excerpt(whole, range(start, start + 3)))
        assert [bar.xpath("note/@id") for bar in cut.iter("measure")] == notes[start : start + 3]


def test_notes_are_found_on_their_pages_even_after_the_engraver_is_lost(client):
    client.open(minuet(times=24))
    last, others = client.notes[-1].id, set(psutil.Process().children())
    found = client.fetch(f"notes/{last}").json
    assert found["number"] == found["count"] > 1
    assert f'id="n{last}"' not in client.fetch("pages/1").json["svg"]
    assert client.fetch("notes/12").json["number"] == 0
    (engraver,) = set(psutil.Process().children()) - others
    engraver.kill()
    assert "the engraver crashed" in client.fetch("pages/1").json["error"]
    assert f'id="n{last}"' in client.fetch(f"pages/{found['count']}").json["svg"]


def test_a_layout_that_we_abandon_is_outdated_and_no_crash(client, monkeypatch):
    monkeypatch.setattr(drawing, "WORTH_ABANDONING", 0)
    client.open(minuet(times=24))
    old = drawing.Sheet(client.fetch("download/musicxml").data, "a4")
    with contextlib.closing(drawing.Pages()) as pages, ThreadPoolExecutor(1) as thread:
        pages.expect(old)
        asked = thread.submit(pages.page, old, 1)
        wait_for(lambda: pages._whole._loading)
        pages.expect(new := drawing.Sheet(old.musicxml, "letter"))
        assert isinstance(asked.exception(), drawing.Outdated)
        assert pages.page(new, 1)["count"] > 1
