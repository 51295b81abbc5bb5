"""Paper, the size of staves, and where lines and pages break."""

import re

import pytest
from lxml import etree

import midi2score
from midi2score.engraving import engrave_parts
from midi2score.options import Options
from midi2score.writers import for_pages, to_lilypond, to_musicxml
from midi2score.writers.pages import worker
from tests import rules
from tests.arranging.test_form import strain
from tests.engraving.making import engraved, found, lilypond, piece
from tests.music import midi


def page_starts(score):
    return [index for index, frame in enumerate(score.frames) if frame.opens == "page"]


def drawn(score, paper="a4"):
    pytest.importorskip("verovio")
    return [
        etree.fromstring(page) for page in worker.make_pages(for_pages(score), "svg", paper, None)
    ]


def test_more_staves_are_smaller_unless_a_size_is_given():
    sizes = [engraved(piece(*["C5"] * count)).page.staff_mm for count in (1, 4, 8, 12)]
    assert sizes == [7.0, 6.2, 4.6, 4.2]
    assert found(piece(*["C5"] * 8), "//millimeters/text()", staff_size=6.5) == ["6.5"]
    assert "staff-size 18.5" in lilypond(piece("C5"), staff_size=6.5)


@pytest.mark.parametrize(("paper", "size"), [("a3", (420, 297)), ("tabloid", (431.8, 279.4))])
def test_large_paper_on_its_side_in_every_format(paper, size):
    score = engraved(piece("C5"), paper=paper, landscape=True)
    root = rules.read(to_musicxml(score)).root
    scale = float(root.findtext(".//millimeters")) / 40
    sides = [scale * float(root.findtext(f".//page-{side}")) for side in ("width", "height")]
    assert sides == pytest.approx(size, abs=0.2)
    assert f'"{paper}landscape"' in to_lilypond(score).decode()
    [page] = drawn(score, paper)
    assert [page.get("width"), page.get("height")] == [f"{side:g}mm" for side in size]


def test_music_is_fitted_to_its_pages_in_every_format():
    music = piece(strain(1, 200))
    assert len(drawn(engraved(music))) > 2
    score = engraved(music, pages=2)
    assert score.page.staff_mm < 7 and not score.warnings
    assert len(drawn(score)) == 2
    assert (
        to_musicxml(score).count(b'new-page="yes"') == to_lilypond(score).count(rb"\pageBreak") == 1
    )


def test_what_cannot_fit_gets_a_warning(tmp_path):
    done = midi2score.convert(midi(strain(1, 200)), tmp_path / "a.ly", pages=1, staff_size=7)
    assert re.fullmatch(
        r"the score does not fit 1 page with staves of 7 mm, and has \d", done.warnings[-1]
    )


def test_a_part_turns_its_pages_at_rests_and_has_running_heads():
    music = piece("r:16 ".join(strain(seed, 28) for seed in range(12)), title="Suite")
    [(name, score)] = engrave_parts(music, Options())
    assert len(page_starts(score)) > 2
    assert all(bar % 32 == 0 for bar in page_starts(score))
    head = f"Suite \N{EN DASH} {name}"
    heads = rules.read(to_musicxml(score)).root.xpath("//credit[@page>1]/credit-words/text()")
    assert heads == [head] * len(page_starts(score))
    assert head in to_lilypond(score).decode()
    assert all(head in "".join(page.itertext()) for page in drawn(score)[1:])


def test_a_plain_score_leaves_its_breaks_to_the_reader():
    assert not found(piece(strain(1, 100)), "//print")
