"""A draft runs each stage once, and a revision repeats only the later ones."""

import ast
import random
from collections import Counter
from dataclasses import fields
from pathlib import Path

import pytest

from midi2score import OptionError, api, pipeline
from midi2score.midi import read
from midi2score.model.corrections import Corrections
from midi2score.options import Options
from midi2score.options.parsing import make_options
from midi2score.options.stages import FIRST_READERS, first_reader
from tests.cli.running import TUNE
from tests.corrections.correcting import At, saved
from tests.music import line, midi, text

SONG = midi(
    [*line("E5:1 G5 F#5:1/2 G5 A5:1 | G5:1/3 F5 E5 D5:1 C5:2 | " * 4), text(0, "lyrics", "là ")],
    line("C3:2 G3 | G2 C3 | " * 4) + line("E4+G4:4 | F4:2 C4+E4 | " * 4),
    programs=[71, 0],
)
CHANGES = {
    **{"encoding": "koi8-r", "beats": [0.6 * n for n in range(33)], "tracks": 3},
    **{"track_options": "2:instrument=viola", "time_signature": "3/4", "tempo": "60,99:80"},
    **{"pickup": "1/4", "grid": 4, "tuplets": "none", "timing": "free", "swing": "on"},
    **{"bar_at": "3:2", "note_values": "doubled", "split_point": "G4", "max_voices": 1},
    **{"key": "Db,99:C", "speller": "learned", "title": "New", "chords": True, "lyrics": False},
    **{"lead_sheet": True, "repeats": True, "transpose": "M2", "concert_pitch": True},
}
CORRECTIONS = [
    *((At(9, "G5"), "bar"), (At(16, "E5"), "no-bar"), (At(24, "E5"), "metre 2/4")),
    *((At(8, "E5"), "key Ab"), (At(2, "F#5"), "name Gb"), (At(3, "A5"), "value 1/8")),
    *((At(0, "E4", 3, 1), "hand left"), (At(1, "G5"), "remove"), (At(0, "A0"), "bar")),
]
# The packages that each stage runs, in order.
PACKAGES = {"parts": "parts", "rhythm": "rhythm", "voices": "voices", "keys": "keys"}
PACKAGES |= {"spelling": "spelling", "marks": "marks", "score": "arranging"}


def test_a_revision_keeps_the_earlier_stages_and_their_warnings(monkeypatch):
    calls = Counter()

    def count(name):
        stage = getattr(pipeline, name)
        monkeypatch.setattr(pipeline, name, lambda *given: calls.update([name]) or stage(*given))

    for name in ("find_parts", "find_rhythm", "find_keys"):
        count(name)
    first = pipeline.Draft(read(TUNE), make_options(tempo="9:60"))
    assert first.result().summary.key == "G major"
    in_d = make_options(tempo="9:60", key="D")
    revised = first.revised(in_d).result()
    assert calls == {"find_parts": 1, "find_rhythm": 1, "find_keys": 2}
    fresh = pipeline.run(TUNE, in_d)
    assert revised.summary == fresh.summary and len(revised.warnings) == 1
    assert pipeline.render(revised.transcription, in_d, "ly") == pipeline.render(
        fresh.transcription, in_d, "ly"
    )
    assert first.result().summary.key == "G major"


def options_with(*changes):
    given = {name: CHANGES[name] for name in changes if isinstance(name, str)}
    said = [change for change in changes if not isinstance(change, str)]
    return api.check_options(given | {"corrections": saved(SONG, *said)})


def outcome(draft):
    result = draft.result()
    return result.summary, pipeline.render(result.transcription, draft.options, "musicxml")


def test_a_revised_draft_equals_a_fresh_one():
    """Each change comes once, and goes again some steps later."""
    changes = [*CHANGES, *CORRECTIONS]
    random.Random(4).shuffle(changes)
    draft, in_force = pipeline.Draft.of(SONG, options_with(), "stem"), set()
    draft.result()
    for step in range(len(changes)):
        for index in {step, step - 2} - {-1, -2}:
            in_force ^= {index}
            options = options_with(*(changes[index] for index in sorted(in_force)))
            draft = draft.revised(options)
            assert outcome(draft) == outcome(pipeline.Draft.of(SONG, options, "stem")), in_force


@pytest.mark.parametrize(
    ("change", "kept"),
    [
        *(("encoding", 0), (CORRECTIONS[7], 5), (CORRECTIONS[0], 1), (CORRECTIONS[6], 5)),
        *((CORRECTIONS[3], 3), ("speller", 4), ("title", 6), ("repeats", 7), ("concert_pitch", 8)),
    ],
)
def test_a_revision_keeps_all_the_stages_before_the_one_that_it_touches(change, kept):
    draft = pipeline.Draft.of(SONG, options_with())
    draft.result()
    revised = draft.revised(options_with(change))
    same = [stage for stage in pipeline.STAGES if getattr(revised, stage) is getattr(draft, stage)]
    assert same == list(pipeline.STAGES[:kept])


def test_a_revision_refuses_the_corrections_of_another_file():
    with pytest.raises(OptionError, match="another MIDI file"):
        pipeline.Draft.of(TUNE, Options()).revised(options_with())


def test_no_stage_reads_an_option_before_its_first_reader():
    order = [*pipeline.STAGES, "printing"]
    names = {f"options.{field.name}": field.name for field in fields(Options)}
    names |= {f"corrections.{f.name}": f"corrections.{f.name}" for f in fields(Corrections)}
    del names["options.corrections"]
    assert {name for listed in FIRST_READERS.values() for name in listed} <= {*names.values()}
    read = {
        (stage, names[name])
        for stage, package in PACKAGES.items()
        for path in Path(pipeline.__file__).with_name(package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Attribute)
        and (name := ".".join(ast.unparse(node).split(".")[-2:])) in names
    }
    assert {("rhythm", "pickup"), ("keys", "corrections.keys")} <= read
    assert [(s, name) for s, name in read if order.index(s) < order.index(first_reader(name))] == []


def test_chosen_tracks_keep_the_bars_and_key_of_the_full_score():
    tune = "F4:1 A4 C5 Bb4 | A4 G4 E4 F4 | " * 4
    data = midi(tune, "r:8 C5:2 G5 | C5 G5", programs=[68, 73])
    full, alone = (pipeline.run(data, make_options(tracks=t)).transcription for t in (None, 3))
    assert (len(alone.bars), str(alone.keys[0].key)) == (8, "F major")
    assert (alone.bars, alone.keys) == (full.bars, full.keys)
    (flute,) = alone.parts
    assert flute.notes.onset.tolist() == full.parts[0].notes.onset.tolist()
