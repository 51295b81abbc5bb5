"""The readers of training data, their cache, and which works are held out."""

import random

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER, Metre
from tests import music
from tests.scores import score
from training import copies, corpus, folders, performances, pop


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("MIDI2SCORE_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def test_scores_are_read_into_arrays(tmp_path):
    (tmp_path / "a.musicxml").write_text(score(["D5:0 C5:4~ | C5:1 Bb4:4", "C3:4 | F2"], key=-1))
    (piece,) = corpus.load(tmp_path)
    assert piece.notes[["pitch", "fifths", "onset", "value", "staff"]].tolist() == [
        (74, 2, 0, 0, 0),
        (48, 0, 0, 4 * QUARTER, 1),
        (72, 0, 0, 5 * QUARTER, 0),
        (41, -1, 4 * QUARTER, 4 * QUARTER, 1),
        (70, -2, 5 * QUARTER, 4 * QUARTER, 0),
    ]
    assert piece.in_overfull_bar.tolist() == [False] * 3 + [True] * 2
    assert piece.staves == (2,)


def test_the_cache_spares_a_second_reading_until_the_files_change(tmp_path, monkeypatch, cache):
    def pitches():
        return [piece.notes["pitch"].tolist() for piece in corpus.load(tmp_path)]

    (tmp_path / "a.xml").write_text(score(["C4:2 D4"]))
    (tmp_path / "b.xml").write_text(score(["E4:4"]))
    assert pitches() == [[60, 62], [64]]
    with monkeypatch.context() as patch:
        patch.delattr(corpus.musicxml, "parse")
        assert pitches() == [[60, 62], [64]]
    (entry,) = cache.iterdir()
    entry.write_bytes(entry.read_bytes()[:100])
    assert pitches() == [[60, 62], [64]]
    (tmp_path / "b.xml").write_text(score(["E4:2 F4"]))
    assert pitches() == [[60, 62], [64, 65]]


def test_a_bad_file_is_named(tmp_path):
    (tmp_path / "a.xml").write_text("<html/>")
    with pytest.raises(SystemExit, match=r"a\.xml: is not MusicXML"):
        corpus.load(tmp_path)


def test_hands_and_their_one_pedal(tmp_path):
    pedal = [music.control(0, 64, 127), music.control(2, 64, 0)]
    data = music.midi(music.line("C4 E4") + pedal, music.line("G4:2") + pedal, tempo=60)
    (tmp_path / "crossed.mid").write_bytes(data)
    (piece,) = performances.load_hands(tmp_path)
    assert piece.notes[["pitch", "hand"]].tolist() == [(60, 0), (67, 1), (64, 0)]
    assert piece.pedal.tolist() == [(0, 2)]


def test_drums_keep_their_click(tmp_path):
    data = music.midi("C2:3/2 D2", channels=[9], metre="6/8", tempo=75)
    (tmp_path / "beat.mid").write_bytes(data)
    (piece,) = performances.load_drums(tmp_path)
    assert (piece.metre, piece.quarters_per_minute) == (Metre(6, 8), 75)
    assert piece.notes["onset_quarters"].tolist() == [0, 1.5]


def test_a_pop_song_is_joined_to_its_labels(tmp_path):
    tune, bass = "E5:1 C5 A4 A4 B4 C5", "A2:3 G2"
    tracks = music.line(tune, start=0.3), music.line(bass, start=0.3)
    published = music.midi(*tracks, metre="1/4", names=["MELODY", "PIANO"], programs=[0, 0])
    notes = music.line(tune.replace("B4", "r"), start=3) + music.line(bass, start=3)
    chords = "r:3 A3+C4+E4 G3+C4+E4"
    labels = music.midi(notes, chords, metre="3/4", key="Am", programs=[0, 0])
    (tmp_path / "song.mid").write_bytes(published)
    (tmp_path / "song-labels.mid").write_bytes(labels)
    (song,) = pop.load(tmp_path)
    melody = song.notes[song.notes["role"] == 0]
    assert (melody["onset"] / QUARTER).tolist() == [3, 4, 5, 6, 7, 8]
    assert melody["labelled"].tolist() == [True] * 4 + [False, True]
    assert (song.name, song.bars["upper"].tolist()) == ("song", [3, 3, 3])
    assert song.keys.tolist() == [(0, 0, True)]
    named = [(root, bass, list(pop.KINDS)[kind]) for _, _, root, bass, kind, _ in song.chords]
    assert named == [(9, 9, "minor"), (0, 7, "major")]


@pytest.mark.parametrize(
    "files",
    [
        "train-piano/piano-chopin-op28n4 train-piano/piano-chopin-op28n15",
        "train-piano/piano-chopin-op6n1 train-piano/piano-chopin-op7n1",  # they share a mazurka
        "train-piano/piano-oginski-plwnifc493n001001 train-piano/piano-oginski-plwnifc493n001012",
        "train-keyboard/piano-bach-bwv903fan train-keyboard/piano-bach-bwv903fug",
        "train-keyboard/piano-joplin-maple train-hands/joplin-mapleleaverag",
        "train-hands/bachjs-frzsuite2-air train-hands/bachjs-frzsuite2-courante",
        "train-drums/drummer3-session1-12-rock-120 train-drums/drummer3-session1-29-rock-120",
    ],
)
def test_movements_and_copies_are_one_work(files):
    assert len({folders.work_of(*file.split("/")) for file in files.split()}) == 1


def test_other_works_stay_apart_and_a_tenth_are_held_out():
    works = {folders.work_of("train-piano", f"piano-nobody-op{n}n1") for n in range(1000)}
    assert len(works) == 1000 and 80 < sum(map(folders.is_held_out, works)) < 120


def test_the_split_on_which_shipped_weights_were_fitted_stays():
    names = ["quartet-andree-sq7313978", "song-brahms-lc5058091", "song-brahms-lc5058194"]
    assert [folders.work_of("train", name) for name in names] == names
    assert [n for n in range(30) if folders.is_held_out(f"song-{n}")] == [3, 9, 10]


def test_a_transposed_extract_is_found_to_be_a_copy():
    def table(pitches):
        notes = np.zeros(len(pitches), corpus.NOTE)
        notes["pitch"], notes["onset"] = pitches, np.arange(len(pitches))
        return notes

    tune, other = (np.array(random.Random(seed).choices(range(60, 80), k=200)) for seed in (1, 2))
    scale = np.tile([60, 62, 64, 65, 67, 69, 71], 9)
    pieces = {"tune": np.r_[tune, scale], "extract": tune[50:90] + 3, "other": np.r_[other, scale]}
    found = copies.find_copies({name: table(pitches) for name, pitches in pieces.items()})
    assert list(found) == [("extract", "tune")]


def test_typesetters_who_ask_for_credit_get_it(tmp_path):
    (folder := tmp_path / "train-keyboard").mkdir()
    rows = "licence\ttypesetter\nPublic Domain\tFirst\nCreative Commons Attribution 3.0\tSecond\n"
    (folder / "credits.tsv").write_text(rows)
    assert folders.credit(folder).startswith("The Mutopia Project")
    assert folders.credit(folder).endswith("typeset by Second")
