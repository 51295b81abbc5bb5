"""A draft runs each stage once, and a revision repeats only the later ones."""

from collections import Counter

from midi2score import pipeline
from midi2score.midi import read
from midi2score.options.parsing import make_options
from tests.cli.running import TUNE
from tests.music import midi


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


def test_chosen_tracks_keep_the_bars_and_key_of_the_full_score():
    tune = "F4:1 A4 C5 Bb4 | A4 G4 E4 F4 | " * 4
    data = midi(tune, "r:8 C5:2 G5 | C5 G5", programs=[68, 73])
    full, alone = (pipeline.run(data, make_options(tracks=t)).transcription for t in (None, 3))
    assert (len(alone.bars), str(alone.keys[0].key)) == (8, "F major")
    assert (alone.bars, alone.keys) == (full.bars, full.keys)
    (flute,) = alone.parts
    assert flute.notes.onset.tolist() == full.parts[0].notes.onset.tolist()
