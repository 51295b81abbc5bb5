from pathlib import Path

from midi2score import pipeline
from midi2score.cli import flags
from midi2score.errors import InputError
from midi2score.model.signatures import Key
from midi2score.options import Options
from tests.cli.running import here


def test_each_flag_reaches_its_own_option_and_no_other(monkeypatch):
    seen = []

    def look(_, options, stem):
        seen.append(options)
        raise InputError("seen")

    monkeypatch.setattr(pipeline, "run", look)
    here("in.mid")
    here("--swing", "in.mid", "--no-pedal", "--transpose", "-m3", "--key", "C", "--key", "B♭ major")
    here("in.mid", "--speller-option", "kpre=20", "--speller-option", "kpost=5", "--tuning", "bass")
    assert seen == [
        Options(),
        Options(swing="on", pedal=False, transpose=(3, -3), key=Key(-2)),
        Options(speller_options={"kpre": "20", "kpost": "5"}, tab=True, tuning=((43, 38, 33, 28),)),
    ]


def test_the_manual_names_every_flag():
    manual = (Path(__file__).parents[2] / "docs" / "usage.md").read_text(encoding="utf-8")
    names = [flag.opts[-1] for section in flags.SECTIONS.values() for flag in section]
    assert [name for name in names if name not in manual] == []
