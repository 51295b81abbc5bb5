"""A draft runs each stage once, and a revision repeats only the later ones."""

from collections import Counter

from midi2score import pipeline
from midi2score.midi import read
from midi2score.options.parsing import make_options
from tests.cli.running import TUNE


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
    revised = first.revised(in_d, "keys").result()
    assert calls == {"find_parts": 1, "find_rhythm": 1, "find_keys": 2}
    fresh = pipeline.run(TUNE, in_d)
    assert revised.summary == fresh.summary and len(revised.warnings) == 1
    assert pipeline.render(revised.transcription, in_d, "ly") == pipeline.render(
        fresh.transcription, in_d, "ly"
    )
    assert first.result().summary.key == "G major"
