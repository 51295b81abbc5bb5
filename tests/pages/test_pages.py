import base64
import io
import re
import struct
from itertools import pairwise

import mido
import pytest
from lxml import etree

import midi2score
from midi2score.writers import pages as preview
from tests.cli.running import TUNE, here
from tests.music import TICKS, midi

pytest.importorskip("verovio")
pypdf = pytest.importorskip("pypdf")

LONG = midi("C4:1 D4 E4 F4 " * 70, "C3:2 G3 " * 70, "C5:4 " * 70, programs=[40, 42, 73])
TITLE = "Étude Жар <b> & さくら"


def pdf(source, **options):
    file = io.BytesIO()
    midi2score.convert(source, file, format="pdf", **options)
    return file


def words(svg):
    return "".join(etree.fromstring(svg).xpath("//*[local-name()='text']//text()"))


def test_a_pdf_holds_every_page_and_its_text():
    pages = pypdf.PdfReader(pdf(LONG, title=TITLE, composer="Anon.")).pages
    assert len(pages) > 1
    assert {(round(p.mediabox.width), round(p.mediabox.height)) for p in pages} == {(595, 842)}
    text = re.sub(r"\s", "", pages[0].extract_text())
    assert all(piece in text for piece in (TITLE.replace(" ", ""), "Anon.", "=100", "Flute"))
    fonts = {font["/BaseFont"][8:] for font in pages[0]["/Resources"]["/Font"].values()}
    assert all(font.startswith(("LiberationSerif", "NotoSansCJK")) for font in fonts)


def test_a_pdf_repeats_byte_for_byte_and_takes_letter_paper():
    first, second = (pdf(TUNE, title="Air", paper="letter") for _ in range(2))
    assert first.getvalue() == second.getvalue()
    assert list(pypdf.PdfReader(first).pages[0].mediabox) == [0, 0, 612, 792]


def test_svg_has_a_file_for_each_page_and_leaves_no_stale_one(tmp_path):
    files = midi2score.convert(LONG, tmp_path / "a.svg", title=TITLE).files
    assert [file.name for file in files[:2]] == ["a.svg", "a-page2.svg"]
    pages = [file.read_bytes() for file in files]
    assert sum(page.count(b'class="note"') for page in pages) == 70 * 7
    assert TITLE in words(pages[0])
    assert b"font-family: 'Noto Sans CJK JP'" in pages[0]
    midi2score.convert(TUNE, tmp_path / "a.svg")
    assert list(tmp_path.iterdir()) == [tmp_path / "a.svg"]


def svg(source):
    file = io.BytesIO()
    midi2score.convert(source, file, format="svg")
    return etree.fromstring(file.getvalue())


def test_a_flat_sign_does_not_change_the_font_of_its_words():
    spans = svg(midi("C5 D5", programs=[71])).xpath("//*[@class='label']//*[text()]")
    faces = {span.text: span.get("font-family").split("'")[1] for span in spans}
    assert faces == {"Clarinet in B": "Liberation Serif", "♭": "DejaVu Serif"}
    assert {etree.QName(span).localname for span in spans} == {"text"}  # resvg gives each one font


def test_a_tempo_mark_needs_no_music_font():
    page = svg(midi("C4:3/2 D4", metre="6/8", tempo=90))
    (line,) = page.xpath("//*[@class='tempo']/*")
    assert [etree.QName(piece).localname for piece in line[:2]] == ["path", "path"]  # note and dot
    assert "".join(line.itertext()).split() == ["=", "60"]
    assert b"Leipzig" not in etree.tostring(page)


@pytest.mark.parametrize("word", ["mum", "Жмыж", "người", "茉莉"])
def test_words_of_a_lyric_stand_apart(word):
    from midi2score.writers.pages import fonts

    song = mido.MidiFile(
        file=io.BytesIO(midi("C5:1/4 " * 8, metre="2/4", programs=[53])), charset="utf-8"
    )
    song.tracks[0] += [
        mido.MetaMessage("lyrics", text=f"{word} ", time=TICKS // 4 * bool(n)) for n in range(8)
    ]
    song.save(file=(file := io.BytesIO()))
    syllables = svg(file.getvalue()).xpath("//*[@class='syl']/*[local-name()='text']")
    assert ["".join(text.itertext()) for text in syllables] == [word] * 8
    em = float(syllables[0].xpath("*//@font-size")[-1].removesuffix("px"))
    step = min(float(b.get("x")) - float(a.get("x")) for a, b in pairwise(syllables))
    assert step / em - fonts.width(word) > 0.4


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("import os; os.abort()", "crashed (aborted)"), ("raise MemoryError", "out of memory")],
)
def test_a_crash_in_verovio_is_one_line(monkeypatch, tmp_path, fault, cause):
    (tmp_path / "verovio.py").write_text(fault)
    (tmp_path / "in.mid").write_bytes(TUNE)
    monkeypatch.syspath_prepend(tmp_path)
    status, lines = here(tmp_path / "in.mid", "-o", tmp_path / "out.pdf")
    assert (status, len(lines)) == (1, 1)
    assert cause in lines[0]
    assert not (tmp_path / "out.pdf").exists()


def test_a_stream_refuses_several_pages():
    with pytest.raises(midi2score.OutputError, match="pages"):
        midi2score.convert(LONG, io.BytesIO(), format="svg")


def test_a_png_shows_a_long_title_inside_the_margins(tmp_path):
    image = pytest.importorskip("PIL.Image")
    (file,) = midi2score.convert(TUNE, tmp_path / "a.png", title="Variations " * 20).files
    assert struct.unpack(">II", file.read_bytes()[16:24]) == (1240, 1754)
    head = image.open(file).convert("L").crop((0, 0, 1240, 135))
    left, _, right, _ = head.point(lambda grey: grey < 200).getbbox()
    assert 70 < left < 100
    assert 1140 < right < 1170


def test_results_show_in_a_notebook_with_later_changes():
    def first_page(result):
        return base64.b64decode(re.search('base64,([^"]+)', result._repr_html_())[1])

    assert "Air" in words(first_page(midi2score.convert(TUNE, io.BytesIO(), title="Air")))
    score = midi2score.transcribe(TUNE)
    score.flatten().notes[0].lyric = "Hark"
    assert "Hark" in words(first_page(score))


def test_without_the_extra_the_error_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(preview, "find_spec", lambda name: None)
    (tmp_path / "in.mid").write_bytes(TUNE)
    status, lines = here(tmp_path / "in.mid", "--format", "pdf")
    assert (status, len(lines)) == (1, 1)
    assert 'pip install ".[preview]"' in lines[0]
    assert ".[preview]" in midi2score.transcribe(TUNE)._repr_html_()


def test_each_staff_changes_to_its_own_key():
    def part(name, *keys):
        bars = [
            "<measure><attributes><divisions>1</divisions>"
            + ("" if key is None else f"<key><fifths>{key}</fifths></key>")
            + "</attributes><note><rest/><duration>4</duration></note></measure>"
            for key in keys
        ]
        return f'<part id="{name}">{"".join(bars)}</part>'

    listed = "".join(f'<score-part id="{name}"><part-name/></score-part>' for name in "abc")
    parts = part("a", 0, 1) + part("b", 2, 3) + part("c", None, None)
    score = f"<score-partwise><part-list>{listed}</part-list>{parts}</score-partwise>"
    (page,) = preview.render(score.encode(), "svg", "a4")
    staves = etree.fromstring(page).xpath("//*[@class='staff']")
    assert [len(s.xpath(".//*[@class='keyAccid']")) for s in staves] == [0, 2, 0, 1, 3, 0]


def test_an_excerpt_shows_in_a_notebook_too():
    assert "<img" in midi2score.transcribe(TUNE).measures(2, 3)._repr_html_()
