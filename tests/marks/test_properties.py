"""What holds for the marks of any file, however odd."""

import random
from itertools import pairwise

import pytest

from tests.marks.making import marked
from tests.music import Note, control, midi, text

METRES = ["4/4", "3/4", "6/8", "5/8", "1/4", "2/2", "1/16", "3/8", "12/16"]


def odd_file(seed):
    """From one note to many, with tempos, controllers and words at random."""
    rng = random.Random(seed)
    end = rng.choice([1, 3, 12, 48])

    def time():
        return rng.randrange(4 * end) / 4

    def some(most):
        return range(rng.choice([0, 1, most]))

    def track():
        notes = [
            Note(time(), rng.choice([0.1, 0.5, 1, 6]), rng.randint(40, 90), velocity)
            for velocity in sorted(rng.choices(range(1, 128), k=rng.choice([1, 2, 2 * end])))
        ]
        numbers = rng.choices([1, 2, 7, 11, 64, 66, 67], k=len(some(2 * end)))
        moves = [control(time(), number, rng.choice([0, 60, 127])) for number in numbers]
        return [*notes, *moves, *(text(time(), "lyrics", "la ") for _ in some(end))]

    return midi(
        track(),
        track(),
        metre={0: rng.choice(METRES), 12: rng.choice(METRES)},
        tempo={0: 100, **{time(): rng.choice([30, 60, 100, 240]) for _ in some(end // 2)}},
        programs=[rng.choice([0, 40, 73]), 0],
        channels=[0, rng.choice([1, 9])],
    )


def rising(values):
    return all(a < b for a, b in pairwise(values))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(24))
def test_marks_are_in_order_and_within_the_score(seed):
    music = marked(odd_file(seed), chords=True, timing="grid")
    end = music.bars[-1].end
    assert music.tempos[0].onset == 0
    timed = [sorted(music.tempos + music.playback_tempos), music.tempo_words, music.chords]
    for marks in (*timed, *(part.dynamics for part in music.parts)):
        assert rising([-1, *(mark.onset for mark in marks), end])
    assert rising([-1, *music.fermatas, end])
    for part in music.parts:
        assert all(a.start < a.end <= b.start for a, b in pairwise(part.hairpins))
        melismas = [(lyric.row, lyric.last) for lyric in part.lyrics if lyric.last is not None]
        for first, last in (*part.slurs, *melismas):
            assert part.notes.onset[first] < part.notes.onset[last]
            assert part.notes.voice_number[first] == part.notes.voice_number[last]
