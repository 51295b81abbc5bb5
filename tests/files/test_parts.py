"""`--parts`: a file for each player, beside the score."""

import io
import os
from pathlib import Path

import pytest
from lxml import etree

import midi2score
from tests.batch.collection import fill, scores
from tests.cli.running import here
from tests.music import midi

pytestmark = pytest.mark.usefixtures("quick_workers")

LINES = "C5:1 D5 E5 F5", "E4:2 G4"
DUET = midi(*LINES, programs=[73, 68], names=["Flute", "Oboe"])
FILES = ["duet-Flute-part.musicxml", "duet-Oboe-part.musicxml", "duet.musicxml"]


def test_each_player_gets_a_file_with_their_own_notes():
    fill(".", "duet.mid", data=DUET)
    done = midi2score.convert("duet.mid", parts=True)
    assert [path.name for path in done.files] == [FILES[2], *FILES[:2]]
    steps = ["".join(etree.parse(path).xpath("//step/text()")) for path in done.files]
    assert steps == ["CDEFEG", "CDEF", "EG"]


@pytest.mark.parametrize("format", ["mxl", "ly", "pdf", "png"])
def test_parts_take_the_format_of_the_score(format):
    if format in ("pdf", "png"):
        pytest.importorskip("verovio")
    fill(".", "duet.mid", data=DUET)
    status, (line,) = here("duet.mid", "-o", f"a.{format}", "--parts")
    assert status == 0 and line.startswith(f"a.{format} and 2 more files: 2 parts")
    files = [Path(f"a{name}.{format}").read_bytes() for name in ("", "-Flute-part", "-Oboe-part")]
    assert len(set(files)) == 3 and len({data[:4] for data in files}) == 1


def test_a_track_s_name_cannot_lead_out_of_the_folder():
    fill("in", "a.mid", data=midi(*LINES, programs=[73, 68], names=["../Lead: 1", "..\\lead? 1"]))
    assert here("in/a.mid", "--parts", "--format", "ly").status == 0
    assert scores("in") == ["a-Lead_1-part.ly", "a-lead_1_2-part.ly", "a.ly", "a.mid"]


def test_a_collection_redoes_a_lost_part_and_keeps_an_edited_one():
    fill("songs", "duet.mid", data=DUET)
    run = ("songs", "-o", "out", "--parts")
    here(*run)
    assert scores("out") == FILES
    Path("out", FILES[0]).write_text("with breath marks")
    assert "1 skipped" in here(*run).lines[-1]
    os.remove(Path("out", FILES[1]))
    assert "1 converted" in here(*run).lines[-1]
    assert scores("out") == ["duet-Flute-part.backup1.musicxml", *FILES]
    assert Path("out/duet-Flute-part.backup1.musicxml").read_text() == "with breath marks"


def test_no_score_takes_the_name_of_another_one_s_part():
    fill("songs", "duet.mid", "duet-Oboe-part.mid", data=DUET)
    assert here("songs", "-o", "out", "--parts", "-q") == (0, [])
    assert len(scores("out")) == 6
    assert "duet-Oboe-part.mid.musicxml" in scores("out")


def test_parts_need_files():
    assert here("in.mid", "-o", os.devnull, "--parts").status == 2
    with pytest.raises(midi2score.OptionError, match="beside the score"):
        midi2score.convert("in.mid", io.BytesIO(), parts=True)
    with pytest.raises(midi2score.OptionError, match="convert"):
        midi2score.transcribe("in.mid", parts=True)
