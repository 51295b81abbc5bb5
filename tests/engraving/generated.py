"""Seeded random transcriptions, from likely rhythms to ones that no notation can write."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np

from midi2score.model.rhythm import Sign, TempoMark
from midi2score.model.signatures import QUARTER, Bar, Key, Metre
from midi2score.model.transcription import KeyChange, Label, Lyric, Pedal, Transcription
from tests.engraving.making import BASS, CLARINET, FLUTE, KIT, PIANO, SAX, part_of_rows

METRES = [(4, 4), (3, 4), (2, 4), (2, 2), (3, 2), (6, 8), (9, 8), (12, 8), (3, 8), (6, 4), (5, 4),
          (5, 8), (7, 8), (11, 16), (1, 4), (4, 2), (12, 16), (2, 1), (13, 4)]  # fmt: skip
SIGNS = list(Sign)[: list(Sign).index(Sign.TREMOLO) + 1]
DIVISIONS = (1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 7, 8, 9)


def generate(seed, *, wild=False, graces=True, bar_count=4, crossing=False):
    """With `wild`, notes and barlines fall on any tick and pitches are any of the 128."""
    rng = random.Random(seed)
    bars = _bars(rng, wild, bar_count)
    players = rng.sample([FLUTE, CLARINET, SAX, BASS, PIANO, KIT], rng.randint(1, 2))
    players = [PIANO] if crossing else players
    keys = [KeyChange(bar, Key(rng.randint(-7, 7))) for bar in (0, 2)]
    parts = tuple(_part(rng, player, bars, wild, graces) for player in players)
    parts = (_crossing(rng, parts[0]),) if crossing else parts
    tempos = (TempoMark(0, bars[0].metre.beat, 96), TempoMark(bars[1].start + 2520, QUARTER, 60))
    return Transcription(parts, bars, tuple(keys), tempos, (Label(bars[1].start, "A"),))


def _crossing(rng, part):
    chords = list(zip(part.notes.voice_number.tolist(), part.notes.onset.tolist(), strict=True))
    crossed = {chord: rng.random() < 0.3 for chord in chords}
    return replace(part, notes=replace(part.notes, crossed=np.array([crossed[c] for c in chords])))


def _bars(rng, wild, count):
    bars, metre = [], Metre(*rng.choice(METRES))
    for _ in range(count):
        metre = Metre(*rng.choice(METRES)) if rng.random() < 0.2 else metre
        length = metre.length
        if rng.random() < 0.2:
            length = rng.randint(1, length) if wild else metre.unit * rng.randint(1, metre.upper)
        pickup = length < metre.length and rng.random() < 0.5
        bars.append(Bar(bars[-1].end if bars else 0, length, metre, pickup))
    return tuple(bars)


def _points(rng, bars, wild):
    points = {0, bars[-1].end}
    for bar in bars:
        place = bar.start
        while place < bar.end:
            length = min(bar.metre.unit * rng.choice((1, 1, 2)), bar.end - place)
            division = rng.choice(DIVISIONS[: 8 if bar.metre.unit < QUARTER else None])
            points.update(place + length * step // division for step in range(division))
            if wild and rng.random() < 0.3:
                points.update(rng.randrange(place, place + length) for _ in range(division**2))
            place += length
    kept = rng.choice((0.2, 0.6, 0.95))
    return [p for p in sorted(points) if p in (0, bars[-1].end) or rng.random() < kept]


def _part(rng, instrument, bars, wild, graces):
    rows = []
    for staff in range(instrument.staves):
        for voice in rng.sample(range(4), rng.choice((1, 1, 2, 3))):
            points = _points(rng, bars, wild)
            centre, rests = rng.randint(40, 90), rng.choice((0, 0.2, 0.7))
            for start, end in pairwise(points):
                if rows and rng.random() < rests:
                    continue
                pitches = range(128) if wild else range(centre - 5, centre + 6)
                pitches = range(35, 82) if instrument.drums and not wild else pitches
                signs = rng.choice(SIGNS) if graces and rng.random() < 0.1 else 0
                places = [0] * rng.choice((1, 1, 2, 3))
                places += [1, 2][: rng.randint(1, 2)] if graces and rng.random() < 0.1 else []
                for pitch, grace in zip(rng.sample(pitches, len(places)), places, strict=True):
                    fifths = rng.choice([f for f in range(-15, 20) if (7 * f - pitch) % 12 == 0])
                    value = 0 if grace else end - start
                    rows.append((start, value, pitch, fifths, staff, voice, grace, signs))
    ticks = sorted(rng.sample(range(0, bars[-1].end + 1, 315), 4)) if len(rows) > 9 else [0] * 4
    return part_of_rows(
        rows,
        instrument,
        lyrics=tuple(Lyric(row, "la", "single") for row in range(0, len(rows), 7)),
        pedal=(Pedal(*ticks[:2]), Pedal(*ticks[1:3])) * (instrument is PIANO),
        dynamics=(Label(ticks[1], "mf"),),
    )
