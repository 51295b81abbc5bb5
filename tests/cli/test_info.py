from tests.cli.running import here
from tests.music import midi

TUNE = "C5:1 D5 E5 G5 " * 4


def test_info_lists_the_tracks_and_what_the_score_would_hold(folder, capsys):
    data = midi(TUNE, TUNE, programs=[73, 11], names=["Lead", "Bells"], metre="2/4", title="Air")
    (folder / "in.mid").write_bytes(data[:-2])
    assert here("info", "in.mid").status == 0
    lines = capsys.readouterr().out.splitlines()
    assert {
        "title: Air",
        "metre: 2/4",
        "key: not stated",
        "tempo: 100 quarter notes a minute",
        'track 2 "Lead": channel 1, Flute, C5 to G5, 16 notes',
        "repair: the file is cut short; read all that is there",
        "parts: Lead, Bells (double)",
        "warning: track 3 doubles track 2; --no-doubles leaves it out",
    } <= set(lines)
    assert any(line.startswith("score: 2 parts, 8 bars, C major (guessed)") for line in lines)
