import json
from dataclasses import replace

import pytest

from midi2score.cli import run
from midi2score.temperament import TEMPERAMENTS, identify, save_plot, save_scala
from midi2score.temperament.scala import read_scala
from tests.temperament.tones import SCALE, play, save


@pytest.fixture
def temperament(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return run(["temperament", *map(str, arguments)]), *capfd.readouterr()

    return call


def test_report(temperament, record):
    status, out, err = temperament(record("vallotti"), "--a4", "415 Hz")
    assert (status, err) == (0, "")
    assert out.splitlines()[:3] == [
        "Temperament  vallotti, 0.0 cents away",
        "Runner-up    fifth-comma, by a margin of 2.0 cents",
        "Reference    A4 = 415.0 Hz",
    ]
    assert out.splitlines()[5].split()[:4] == ["C", "+5.9", "+5.9", "1"]


def test_json_of_thin_evidence_names_no_temperament(temperament, record):
    status, out, err = temperament(record("just", [69] * 5), "--json")
    result = json.loads(out)
    assert (status, result["temperament"], result["verdict"]) == (0, None, "thin")
    assert "too thin" in err


def test_a_saved_tuning_fills_gaps_and_serves_as_a_candidate(temperament, record, tmp_path):
    path = record("just", [key for key in SCALE if key != 61])
    assert "C# not heard" in temperament(path, "--scl", "mine.scl")[2]
    saved = read_scala(tmp_path / "mine.scl")
    assert saved.cents == pytest.approx(TEMPERAMENTS["just"].cents, abs=0.1)
    result = json.loads(temperament(path, "--candidate", "mine.scl", "--only", "--json")[1])
    assert (result["temperament"], result["runner_up"]) == ("mine.scl", None)


def test_a_saved_tuning_ignores_a_key_that_was_barely_heard(record, tmp_path):
    result = identify(record("just"))
    stray = replace(result.pitch_classes[0], cents=-20.0, seconds=0.05)
    save_scala(
        replace(result, pitch_classes=(stray, *result.pitch_classes[1:])), tmp_path / "a.scl"
    )
    assert read_scala(tmp_path / "a.scl").cents == pytest.approx(result.ranking[0].cents, abs=0.1)


@pytest.mark.parametrize(
    ("lost", "status", "start"), [(500, 0, "warning: a.mp3: "), (5000, 1, "midi2score: a.mp3: ")]
)
def test_a_damaged_mp3_gets_one_line(temperament, tmp_path, lost, status, start):
    path = save(tmp_path / "a.mp3", play(TEMPERAMENTS["just"].cents, SCALE * 2))
    data = path.read_bytes()
    path.write_bytes(data[:20000] + bytes(lost) + data[20000 + lost :])
    done, _, err = temperament("a.mp3")
    assert (done, err[: len(start)], err.count("\n")) == (status, start, 1)


def test_plot(temperament, record, tmp_path):
    assert temperament(record("just", SCALE[:8]), "--plot", "a.PNG")[0] == 0
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("suffix", ["svg", "pdf"])
def test_a_plot_is_the_same_bytes_each_time(record, tmp_path, suffix):
    result = identify(record("just", SCALE[:4]))
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        save_plot(result, path)
    assert paths[0].read_bytes() == paths[1].read_bytes()


def test_list(temperament):
    status, out, _ = temperament("--list")
    assert (status, [line.split()[0] for line in out.splitlines()[1:]]) == (0, list(TEMPERAMENTS))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--plot a.bmp", ".png"),
        ("--plot a.png --scl a.png", "same file"),
        ("--plot a.png --scl absent/a.scl", "folder"),
        ("--scl recording.wav", "it is the input"),
        ("--a4 low", "such as 415"),
        ("--only", "--candidate"),
        ("--candidate valotti", "vallotti"),
        ("--midi absent.mid", "absent.mid"),
        ("--scl a.scl", "too short"),
    ],
)
def test_a_refusal_is_one_line_and_no_file(temperament, record, tmp_path, arguments, words):
    path = record("equal", [60])
    status, out, err = temperament(path, *arguments.split())
    assert (status > 0, out, err.count("\n")) == (True, "", 1)
    assert words in err
    assert list(tmp_path.iterdir()) == [path]


def test_a_plot_and_a_tuning_replace_only_our_own(temperament, record, tmp_path):
    (tmp_path / "a.svg").write_text("my drawing")
    (tmp_path / "a.scl").write_text("my tuning")
    for name, backups in (("just", 2), ("equal", 0)):
        status, _, err = temperament(record(name), "--plot", "a.svg", "--scl", "a.scl")
        assert (status, err.count("backup1")) == (0, backups)
    assert [path.read_text() for path in sorted(tmp_path.glob("*backup*"))] == [
        "my tuning",
        "my drawing",
    ]
    assert read_scala(tmp_path / "a.scl").cents == pytest.approx([0] * 12, abs=0.2)


def test_libsndfile_is_given_a_name_and_never_a_descriptor(record, monkeypatch):
    """A descriptor means nothing to another C runtime, as on Windows."""
    soundfile, opened = pytest.importorskip("soundfile"), []

    class Watched(soundfile.SoundFile):
        def __init__(self, file, *arguments, **keywords):
            opened.append(type(file))
            super().__init__(file, *arguments, **keywords)

    path = record("just", SCALE[:8])
    path = path.rename(path.with_name("Dvořák 録音.wav"))
    monkeypatch.setattr(soundfile, "SoundFile", Watched)
    assert identify(path).ranking
    assert opened and set(opened) <= {str, bytes}
