from pathlib import Path

import pytest

from midi2score import pipeline
from midi2score.cli import flags
from midi2score.errors import InputError
from midi2score.model.signatures import QUARTER, Key, Metre
from midi2score.options import Options, TrackOptions
from midi2score.options.parsing import DECLARED
from tests.cli.running import here

TYPED = {
    "speller": (["--speller", "ps13"], "ps13"),
    "speller_options": (["--speller-option", "kpre=20"], {"kpre": "20"}),
    "key": (["--key", "B♭ major"], Key(-2)),
    "time_signature": (["--time-signature", "6/8"], Metre(6, 8)),
    "tempo": (["--tempo", "72"], 72),
    "pickup": (["--pickup", "1/8"], QUARTER // 2),
    "grid": (["--grid", "1/16"], QUARTER // 4),
    "tuplets": (["--tuplets", "3,5"], {3, 5}),
    "timing": (["--timing", "free"], "free"),
    "beats": (["--beats", "beats.txt"], (0.5, 1.0)),
    "beat_track": (["--beat-track", "2"], 2),
    "swing": (["--swing"], "on"),
    "ornaments": (["--ornaments", "notes"], "notes"),
    "split_point": (["--split-point", "C4"], 60),
    "max_voices": (["--max-voices", "2"], 2),
    "tracks": (["--tracks", "2-3"], {2, 3}),
    "track_options": (["--track-option", "2:voices=1"], (TrackOptions(track=2, max_voices=1),)),
    "title": (["--title", "Air"], "Air"),
    "composer": (["--composer", "Bach"], "Bach"),
    "encoding": (["--encoding", "shift-jis"], "shift-jis"),
    "concert_pitch": (["--concert-pitch"], True),
    "pedal": (["--no-pedal"], False),
    "dynamics": (["--no-dynamics"], False),
    "lyrics": (["--no-lyrics"], False),
    "doubles": (["--no-doubles"], False),
    "mark_doubts": (["--mark-doubts"], True),
    "paper": (["--paper", "Letter"], "letter"),
}


@pytest.mark.parametrize("name", DECLARED)
def test_a_flag_sets_its_option_and_no_other(monkeypatch, name):
    seen = []

    def look(_, options, stem):
        seen.append(options)
        raise InputError("seen")

    monkeypatch.setattr(pipeline, "run", look)
    Path("beats.txt").write_text("0.5\n1.0\n")
    words, value = TYPED[name]
    here(*words, "in.mid")
    assert seen == [Options(**{name: value})]


def test_the_manual_names_every_flag():
    manual = (Path(__file__).parents[2] / "docs" / "usage.md").read_text(encoding="utf-8")
    names = [flag.opts[-1] for section in flags.SECTIONS.values() for flag in section]
    assert [name for name in names if name not in manual] == []
