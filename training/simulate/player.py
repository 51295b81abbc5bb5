"""A simulated player: written notes in, key presses and pedal out. Every range is a judgement."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from midi2score.model.rhythm import Clock, Sign
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import FILLING, GRACE, WRITTEN, Pulse
from midi2score.network.lyrics import LYRIC
from training.simulate import rubato, touch
from training.simulate.excerpts import Excerpt

Player = Literal["sequencer", "click", "pianist", "amateur"]

PRESS = np.dtype(
    [
        ("pitch", "i8"),
        ("velocity", "f8"),
        ("seconds", "f8"),
        ("held", "f8"),
        ("drum", "?"),
        ("lyric", "f4", len(LYRIC)),
        ("role", "i8"),
        # As in `excerpts.NOTE`; 0 where the value or the hand is not known.
        ("onset", "i8"),
        ("value", "i8"),
        ("hand", "i8"),
    ]
)


@dataclass(frozen=True)
class Take:
    """Playing with its labels."""

    presses: np.ndarray  # of PRESS
    pedal: np.ndarray  # down and up, in seconds
    clock: Clock  # when each written onset was meant to sound
    metre: Metre  # as written
    click: Clock | None = None  # the beat that was played to, if any
    swung: bool = False

    @property
    def pulse(self) -> Pulse:
        return Pulse.of(self.metre)


def play(excerpt: Excerpt, player: Player, rng: np.random.Generator) -> Take:
    notes, exact = excerpt.notes, player == "sequencer"
    click = Clock(np.array([0, np.median(excerpt.periods)]), np.array([0.0, excerpt.pulse.beat]))
    clock = _clock(excerpt, player, click, rng)
    presses = np.zeros(len(notes), PRESS)
    for field in ("pitch", "drum", "onset", "lyric"):
        presses[field] = notes[field]
    presses["value"] = notes["value"] * (not (excerpt.popular or excerpt.swung))
    presses["hand"] = notes["hand"] * (notes["hand"].all() and np.ptp(notes["hand"]) > 0)
    presses["role"] = np.where(notes["value"] > 0, WRITTEN, GRACE)
    presses["seconds"] = clock.to_seconds(notes["onset"])
    written = clock.to_seconds(notes["onset"] + notes["value"]) - presses["seconds"]
    presses["velocity"] = _velocities(excerpt, presses["seconds"], written, rng)
    if exact and rng.random() < 0.7:
        presses["velocity"] = 80 + 16 * np.round(rubato.wander(presses["seconds"], 15, rng))
    if player == "amateur" and rng.random() < 0.7:
        pedal = _pedal(excerpt, clock, rng)
        presses["held"] = _held_by_amateur(notes, written, rng)
    elif notes["drum"].all() or (not exact and rng.random() < 0.35):
        pedal = _pedal(excerpt, clock, rng)
        presses["held"] = _articulate(notes, presses["seconds"], written, pedal, rng)
    else:
        presses["held"], pedal = _touch(excerpt, clock, written, rng, exact=exact)
    if notes["drum"].all() and notes["late"].any() and not exact:
        presses["seconds"] += notes["late"]
    elif not exact:
        steady = excerpt.popular or player == "amateur"
        late = _asynchrony(notes, presses["velocity"], clock, steady, rng)
        presses["seconds"] += late
        presses["held"] -= late
    _place_graces(presses, clock, rng)
    if player != "amateur":
        presses = np.concatenate([presses, _ornaments(excerpt, presses, written, rng)])
    _graces_on_the_beat(presses, clock, rng)
    if not exact:
        presses = _slips(presses, 0.4 if player == "amateur" else 0.07, rng)
    if player == "amateur" and rng.random() < 0.6:
        pedal = pedal[:0]
    steady = player in ("sequencer", "click")
    return Take(presses, pedal, clock, excerpt.metre, click if steady else None, excerpt.swung)


def _clock(excerpt: Excerpt, player: Player, click: Clock, rng: np.random.Generator) -> Clock:
    onsets = np.unique(excerpt.notes["onset"])
    if player == "sequencer":
        seconds = click.to_seconds(onsets)
    elif player == "click":
        seconds = rubato.to_a_click(excerpt, onsets, rng)
    elif player == "amateur":
        seconds = rubato.hesitantly(excerpt, onsets, rng)
    else:
        scale = rng.uniform(0.7, 1.5) * (0.4 if excerpt.swung else 1)
        seconds = rubato.freely(excerpt, onsets, rng, scale)
    if excerpt.swung and player != "sequencer":
        seconds = seconds + rng.uniform(-0.07, 0.04) * excerpt.periods[0] * (onsets % QUARTER > 0)
    return Clock(np.maximum.accumulate(seconds) + 1e-5 * np.arange(len(onsets)), onsets * 1.0)


def _touch(
    excerpt: Excerpt, clock: Clock, written: np.ndarray, rng: np.random.Generator, *, exact: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The seconds held and the pedal, by a player of `touch`, stretched to the clock's rubato."""
    notes, pulse, main = excerpt.notes, excerpt.pulse, excerpt.notes["value"] > 0
    poppy = rng.random() < (0.5 if excerpt.popular else 0.06)
    style = touch.pop_player if poppy else touch.sequencer if exact else touch.pianist
    plain = notes[main]
    lower = plain["line"] > np.median(plain["line"]) - 0.25
    plain["hand"] = plain["hand"] - 1 if plain["hand"].all() else lower
    span = pulse.length // (2 if pulse.beats % 2 == 0 and rng.random() < 0.5 else 1)
    pace = np.median(np.diff(clock.seconds) / np.diff(clock.ticks))
    music = touch.Written(plain, pace, (plain["onset"] // span + 1) * span)
    keys, held = style(music, rng), np.zeros(len(notes))
    held[main] = keys.held * (written[main] / music.values) ** np.clip(
        keys.held / music.values, 0, 1
    )
    return held, np.maximum.accumulate(clock.to_seconds(keys.pedal / pace))


def _outer_notes(notes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which notes are the lowest, and which the highest, at their onset."""
    edges = np.diff(notes["onset"]) > 0
    return np.append(True, edges), np.append(edges, True)


def _velocities(excerpt, seconds, written, rng) -> np.ndarray:
    notes, pulse = excerpt.notes, excerpt.pulse
    if rng.random() < 0.08:
        return np.full(len(notes), 80.0)
    if notes["velocity"].all():
        return notes["velocity"] + rng.uniform(0, 5) * rng.normal(size=len(notes))
    _, highest = _outer_notes(notes)
    _, row, sizes = np.unique(notes["onset"], return_inverse=True, return_counts=True)
    accent = rng.exponential(3 if excerpt.popular else 1.6)
    level = 62 + 9 * rubato.wander(seconds, 6, rng) + 5 * rubato.wander(seconds, 1.2, rng)
    level += accent * (notes["onset"] % pulse.beat == 0)
    level += accent * rng.random() * (notes["onset"] % pulse.length == 0)
    level += rng.uniform(0, 14) * (highest & (notes["line"] == notes["line"].min()))
    level += rng.uniform(0, 0.45) * (notes["pitch"] - 60)
    level += rng.uniform(0, 5) * np.log(np.clip(written, 0.08, 1.5))
    level += rng.uniform(-1, 4) * np.log(sizes[row])
    level += rng.normal(0, 4, 16)[notes["line"] % 16]
    level += rng.uniform(1.5, 5.5) * rng.standard_t(4, len(sizes))[row]
    return level + rng.uniform(2, 6) * rng.normal(size=len(notes))


def _pedal(excerpt: Excerpt, clock: Clock, rng: np.random.Generator) -> np.ndarray:
    """Changes of pedal, most of them just after a new bass note on a strong beat."""
    notes, pulse = excerpt.notes, excerpt.pulse
    if rng.random() < 0.35 or notes["drum"].all():
        return np.zeros((0, 2))
    bass = notes[_outer_notes(notes)[0]]
    low = bass["pitch"] <= np.quantile(bass["pitch"], 0.5)
    new = np.ones(len(bass), bool)
    new[low] = np.diff(bass["pitch"][low], prepend=-1) % 12 != 0
    busy = rng.random()
    probability = np.select(
        [bass["onset"] % pulse.length == 0, bass["onset"] % pulse.beat == 0],
        [rng.uniform(0.6, 1), busy],
        0.4 * busy**2,
    ) * np.where(low & new, 1, rng.uniform(0.2, 0.7))
    probability += 0.5 * busy * (np.diff(clock.seconds, append=np.inf) > 0.45)
    changes = clock.seconds[rng.random(len(bass)) < probability]
    changes = changes[np.diff(changes, prepend=-np.inf) > 0.25]
    ups = changes[1:] + rng.normal(0.02, 0.03) + rng.normal(0, 0.04, len(changes[1:]))
    downs = changes[:-1] + rng.uniform(0.08, 0.25) * np.exp(rng.normal(0, 0.35, len(ups)))
    dabbed = rng.random(len(ups)) < rng.random() ** 2
    ups = np.where(dabbed, downs + (ups - downs) * rng.uniform(0.2, 0.9, len(ups)), ups)
    used = rubato.wander(np.append(downs, 0), 5, rng)[:-1] < rng.uniform(-0.7, 2.5)
    return np.column_stack([downs, ups])[used & (ups > downs + 0.08)]


def _articulate(notes, seconds, written, pedal, rng) -> np.ndarray:
    count = len(notes)
    if rng.random() < 0.04:  # a transcriber of audio that hears no releases
        return rng.uniform(0.1, 0.6) * np.exp(rng.normal(0, rng.uniform(0, 0.5), count))
    legato = written * rng.uniform(0.8, 1.02) + rng.normal(0.005, 0.02)
    legato *= np.exp(rng.uniform(0.05, 0.25) * rng.normal(size=count))
    short = rng.uniform(0.04, 0.12) * np.exp(0.3 * rng.normal(size=count)) + 0.06 * written
    # Players detach one kind of value for a while, such as the eighths of a fugue.
    _, kind = np.unique(notes["value"] * 16 + notes["line"], return_inverse=True)
    taste = rng.normal(size=kind.max() + 1)[kind] + 0.7 * rubato.wander(seconds, 4, rng)
    detached = (taste + 0.4 * rng.normal(size=count) > rng.uniform(-0.3, 2.5)) & (written < 0.7)
    detached = (detached & ~(notes["slurred"] & (rng.random() < 0.6))) | (
        notes["signs"] & Sign.STACCATO > 0
    )
    held = np.where(detached, np.minimum(short, legato), legato)
    down = np.searchsorted(pedal[:, 0], seconds + 0.3) > np.searchsorted(pedal[:, 1], seconds + 0.3)
    early = rng.random(count) < np.where(down, rng.uniform(0.1, 0.9), rng.uniform(0, 0.2))
    held = np.where(early & (held > 0.16), 0.08 + (held - 0.08) * rng.random(count) ** 1.5, held)
    lingering = rng.random(count) < 0.4 * rng.random() ** 3
    held += (lingering & ~detached) * rng.exponential(0.25, count)
    if len(pedal) and rng.random() < 0.06:  # a transcriber that hears the pedal as held keys
        lift = pedal[np.minimum(np.searchsorted(pedal[:, 1], seconds + 0.3), len(pedal) - 1), 1]
        held = np.where(down, np.maximum(held, lift - seconds), held)
    return held


def _held_by_amateur(notes, written, rng) -> np.ndarray:
    """Long notes are held for most of their value, and short ones as each hand likes."""
    hand, count = (notes["line"] > notes["line"].min()).astype(int), len(notes)
    _, chord = np.unique(2 * notes["onset"] + hand, return_inverse=True)
    noise = 0.8 * rng.normal(size=count)[chord] + 0.5 * rng.normal(size=count)
    share = rng.uniform([0.6, 0.4], 1.02)[hand] * np.exp(rng.uniform(0.05, 0.25) * noise)
    held = np.minimum(written * share, written + 0.08)
    short = rng.uniform(0.08, 0.25) * np.exp(0.3 * noise)
    detached = (rng.random(2) < [0.12, 0.3])[hand] & (notes["value"] <= QUARTER)
    return np.where(detached, np.minimum(held, short), held)


def _asynchrony(notes, velocity, clock, popular, rng) -> np.ndarray:
    """Seconds by which each note is late: unsteady fingers, parted hands and spread chords."""
    lowest, highest = _outer_notes(notes)
    row = np.cumsum(lowest) - 1
    count, sizes = row[-1] + 1, np.bincount(row)
    gaps = np.diff(clock.seconds)
    room = np.minimum(np.append(gaps, 1), np.append(1, gaps))
    ease = np.clip(np.median(gaps) / 0.22, 0.75, 1.7) * np.exp(rng.normal(0, 0.25))
    left = notes["pitch"] < np.median(notes["pitch"])
    late = rng.uniform(0.002, 0.006) * ease * rng.standard_t(4, len(notes))
    late += rng.uniform(0.003, 0.009) * ease * rng.standard_t(5, (count, 2))[row, left.astype(int)]
    late -= rng.uniform(0, 0.001) * (velocity - (np.bincount(row, velocity) / sizes)[row])
    late += left * ease * (rng.normal(0, 0.005) + 0.005 * rubato.wander(notes["onset"], 4e4, rng))
    romantic = 0 if popular else rng.random() ** 2 * min(1, np.median(gaps) / 0.25)
    parted = (rng.random(count) < 0.5 * romantic + 0.004) & (sizes > 1)
    parting = parted * np.minimum(
        0.03 + rng.exponential(rng.uniform(0.03, 0.13), count), 0.6 * room
    )
    late += np.where(rng.random(count)[row] < 0.6, -1.0 * lowest, highest) * parting[row]
    marked = np.bincount(row, notes["signs"] & Sign.ROLLED) > 0
    rolled = (marked | (rng.random(count) < 0.08 * romantic + 0.002)) & (sizes > 2)
    pace = rolled * np.minimum(rng.uniform(0.02, 0.085, count), 0.65 * room / sizes)
    rank = np.arange(len(notes)) - np.flatnonzero(lowest)[row]
    return late + pace[row] * (rank - (rng.uniform(0.2, 1, count) * (sizes - 1))[row])


def _place_graces(presses: np.ndarray, clock: Clock, rng: np.random.Generator) -> None:
    graces = np.flatnonzero(presses["role"] == GRACE)
    for onset in np.unique(presses["onset"][graces]):
        rows = graces[presses["onset"][graces] == onset]
        step = int(np.searchsorted(clock.ticks, onset))
        room = clock.seconds[step] - clock.seconds[step - 1] if step else 1
        pace = min(rng.uniform(0.05, 0.14), max(room, 0.05) / (len(rows) + 0.7))
        presses["seconds"][rows] -= pace * np.arange(len(rows), 0, -1)
        presses["held"][rows] = pace * rng.uniform(0.6, 1.3)


def _graces_on_the_beat(presses: np.ndarray, clock: Clock, rng: np.random.Generator) -> None:
    """Some players strike a grace note with the rest of the chord, and its main note late."""
    habit, grace = rng.uniform(-0.4, 1.2), presses["role"] == GRACE
    onsets = np.unique(presses["onset"][grace])
    for onset in onsets[rng.random(len(onsets)) < habit]:
        here = presses["onset"] == onset
        graces, chord = (np.flatnonzero(here & (presses["role"] == r)) for r in (GRACE, WRITTEN))
        if not len(chord):
            continue
        first, *_, last = np.tile(graces[np.argsort(presses["seconds"][graces])], 2)
        main = chord[np.abs(presses["pitch"][chord] - presses["pitch"][last]).argmin()]
        room = np.diff(clock.seconds, append=np.inf)[np.searchsorted(clock.ticks, onset)]
        lead = presses["seconds"][main] - presses["seconds"][first]
        late = np.clip(lead * rng.uniform(0.6, 1.4), 0, 0.65 * room)
        presses["seconds"][[*graces, main]] += late
        presses["held"][main] = max(presses["held"][main] - late, 0.05)


def _ornaments(excerpt, presses, written, rng) -> np.ndarray:
    """The added notes of trills, mordents, turns and graces. Main notes are cut short in place."""
    notes = excerpt.notes
    fondness = 0 if excerpt.popular else 0.06 * rng.random() ** 3
    marked = notes["signs"] & (Sign.TRILL | Sign.MORDENT | Sign.SHORT_TRILL | Sign.TURN) > 0
    chosen = _outer_notes(notes)[1] & (
        rng.random(len(notes)) < fondness * np.minimum(3 * written, 2)
    )
    added = [presses[:0]]
    for row in np.flatnonzero((marked | chosen) & (written > 0.17)):
        pace, step = rng.uniform(0.05, 0.1), rng.integers(1, 3)
        draw = 0 if notes["signs"][row] & Sign.TRILL else rng.random()
        if draw < 0.35:
            steps = np.resize([step, 0], max(2, int(written[row] * rng.uniform(0.6, 1) / pace) - 1))
            if len(steps) > 5 and rng.random() < 0.4:
                steps[-2:] = -1, 0
        elif draw < 0.65:
            steps = np.array([step * rng.choice([-1, 1]), 0])
        elif draw < 0.75:
            steps = np.array([step, 0, -1, 0])
        else:
            steps = rng.choice([-2, -1, 1, 2, 3, -12], rng.choice([1, 1, 1, 2, 3]))
        extra = np.repeat(presses[row : row + 1], len(steps))
        extra["pitch"] += steps
        extra["lyric"] = 0
        extra["velocity"] += rng.normal(-6, 6, len(steps))
        pace = min(pace, written[row] / (len(steps) + 1.3))
        offsets = np.cumsum(pace * np.exp(rng.normal(0, 0.17, len(steps))))
        extra["held"] = pace * rng.uniform(0.6, 1.3, len(steps))
        if draw < 0.75:
            extra["role"] = FILLING
            extra["seconds"] += offsets
            extra["held"][-1] = max(pace, presses["held"][row] - offsets[-1])
            presses["held"][row] = pace
        else:
            extra["role"] = GRACE
            extra["seconds"] -= offsets
        added.append(extra)
    return np.concatenate(added)


def _slips(presses: np.ndarray, careless_share: float, rng: np.random.Generator) -> np.ndarray:
    """Leave a few notes out, and add brushed keys, or the stray notes of an audio transcriber."""
    rate = rng.uniform(0.02, 0.08) if rng.random() < careless_share else 0.025 * rng.random() ** 2
    strays = presses[rng.random(len(presses)) < rate]
    strays["role"], strays["lyric"] = FILLING, 0
    strays["pitch"] += rng.choice([-12, -2, -1, 1, 2, 7, 12, 19], len(strays)) * ~strays["drum"]
    strays["seconds"] += rng.normal(0.1, 1, len(strays)) * rng.choice([0.015, 0.15], len(strays))
    strays["held"] = rng.uniform(0.015, rng.choice([0.07, 0.07, 0.3]), len(strays))
    if presses["velocity"].std() > 1:
        strays["velocity"] *= rng.uniform(0.3, 0.85, len(strays))
    return np.concatenate([presses[rng.random(len(presses)) > rng.uniform(0, 0.02)], strays])
