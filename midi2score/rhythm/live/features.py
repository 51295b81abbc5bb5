"""What the network is told about each event. Nothing here depends on the key of the music."""

from collections.abc import Iterator

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.windows import Column, Features, local_mean, window_sum
from midi2score.rhythm.live.events import Events

LONGEST_GAP_SECONDS = 8.0
LAGS = np.array([1, 2, 3, 4, 6, 8, 9, 12, 16, 18, 24, 32])  # events after which a figure may recur
FURTHEST_ECHO = 64  # events
ECHO_SECONDS = (0.3, 0.6, 1.2, 2.4, 4.8, 9.6)  # the edges of the bands in which echoes are sought
KICKS = (35, 36)
SNARES = (37, 38, 39, 40)
TOMS = (41, 43, 45, 47, 48, 50)
DRUM_SECONDS = 0.1  # drum pads send lengths that mean nothing


def describe(events: Events, pedal: Floats) -> Features:
    """A row for each event. `pedal` has a row for each press: down and up, in seconds."""
    notes = events.notes
    kick, snare, tom = (notes.drum & np.isin(notes.pitch, kind) for kind in (KICKS, SNARES, TOMS))
    pitch = np.select([kick, snare, tom, notes.drum], [36, 60, 50, 84], notes.pitch)
    held = np.where(notes.drum, DRUM_SECONDS, notes.release_seconds - notes.onset_seconds)
    held = np.clip(held, 0.02, LONGEST_GAP_SECONDS)
    by_pitch = np.lexsort((pitch, events.of_note))
    lowest, highest = by_pitch[events.first], by_pitch[np.append(events.first[1:], len(notes)) - 1]
    # The last event through which each note still sounds.
    reach = np.searchsorted(events.seconds, notes.onset_seconds + 0.85 * held - 0.03) - 1
    reach = np.clip(reach, events.of_note, events.of_note + 32)
    columns = [
        *_timing(events),
        *_touch(events, held, reach, lowest, highest),
        *_contour(pitch[lowest], pitch[highest]),
        *_harmony(events, pitch, held, reach, lowest, highest),
        *_recurrence(events, pitch[lowest], pitch[highest], held),
        *_echoes(events, pitch[lowest], pitch[highest], held),
        *_pedalling(events, pedal),
        *(np.logical_or.reduceat(kind, events.first) for kind in (kick, snare, notes.drum)),
    ]
    return np.column_stack([column.astype(np.float32) for column in columns])


def gaps_before(times: Floats) -> Floats:
    return np.clip(np.diff(times, prepend=-np.inf), 0.02, LONGEST_GAP_SECONDS)


def spread(values: Floats, low: float, high: float, bins: int) -> Features:
    """Share each value between the two nearest of some evenly spaced bins."""
    place = np.clip((values - low) / (high - low), 0, 1) * (bins - 1)
    distance = place.astype(np.float32)[:, None] - np.arange(bins, dtype=np.float32)
    shares: Features = np.maximum(0, 1 - np.abs(distance))
    return shares


def _earlier(values: Column, lag: int | Ints) -> Floats:
    rows = np.subtract.outer(np.arange(len(values)), lag)
    return values.take(rows, 0, mode="clip").astype(float)


def _timing(events: Events) -> Iterator[Column]:
    gaps = gaps_before(events.seconds)
    before = np.log(gaps)
    after = np.append(before[1:], np.log(LONGEST_GAP_SECONDS))
    yield spread(before, np.log(0.035), np.log(4.5), 15)
    yield spread(after - before, -2.1, 2.1, 13)
    yield before + 1.5
    yield after + 1.5
    yield np.tanh(3 * (after - before))
    yield np.tanh(before - _earlier(before, 2))
    # A gap against the two before it and the two after it: a beat, and then the same beat divided.
    yield np.tanh(before - np.log(_earlier(gaps, 1) + _earlier(gaps, 2)))
    yield np.tanh(before - np.log(_earlier(gaps, -1) + _earlier(gaps, -2)))
    for radius in (4, 16):
        yield np.tanh(before - np.median(_earlier(before, np.arange(-radius, radius + 1)), axis=1))
    # Gaps in duple proportion to their neighbours share a phase; triplets among them do not.
    octave = np.exp(2j * np.pi * before / np.log(2))
    for radius in (6, 40):
        usual = local_mean(octave.real, radius) - 1j * local_mean(octave.imag, radius)
        yield (octave * usual).real
        yield (octave * usual).imag
    onsets = events.notes.onset_seconds
    yield 30 * (events.seconds - onsets[events.first])


def _touch(
    events: Events, held: Floats, reach: Ints, lowest: Ints, highest: Ints
) -> Iterator[Column]:
    first = events.first
    sizes = np.diff(first, append=len(held))
    yield spread(sizes.astype(float), 1, 5, 5)
    yield np.log(sizes) - local_mean(np.log(sizes), 8)
    after = np.log(np.append(gaps_before(events.seconds)[1:], 1.0))
    lengths = np.log(held)
    longest = np.maximum.reduceat(lengths, first)
    yield longest + 1.5
    yield longest - local_mean(longest, 8)
    for length in (longest, np.minimum.reduceat(lengths, first), lengths[lowest], lengths[highest]):
        yield np.clip(length - after, -3, 3) / 1.5
    yield np.log1p(np.maximum.reduceat(reach - events.of_note, first))
    ending = np.bincount(reach + 1, minlength=len(first) + 33)[: len(first)]
    yield np.log1p(ending)
    velocity = events.notes.velocity.astype(float)
    loudest = np.maximum.reduceat(velocity, first)
    scale = 4 + local_mean(np.abs(loudest - local_mean(loudest, 6)), 48)
    for level in (loudest, velocity[lowest]):
        yield np.tanh((level - local_mean(level, 6)) / scale / 2) * 2
    yield np.tanh((loudest - _earlier(loudest, 1)) / scale / 2) * 2


def _contour(low: Ints, high: Ints) -> Iterator[Column]:
    for line, sign in ((low, -1), (high, 1)):
        step = line - _earlier(line, 1)
        yield (line - 64) / 16
        yield (line - local_mean(line, 8)) / 10
        yield np.tanh(step / 2)
        yield np.tanh(step / 12)
        yield np.abs(step) <= 2
        yield step == 0
        for lags in (np.arange(1, 4), np.arange(1, 9), -np.arange(1, 4), -np.arange(1, 9)):
            yield np.tanh((sign * line - (sign * _earlier(line, lags)).max(axis=1)) / 4)


def _harmony(
    events: Events, pitch: Ints, held: Floats, reach: Ints, lowest: Ints, highest: Ints
) -> Iterator[Column]:
    count, rows = len(events), np.arange(len(events))
    tonal = ~events.notes.drum
    cells = 12 * events.of_note + pitch % 12
    weights = tonal * np.sqrt(held) * np.clip((100 - pitch) / 40, 0.4, 1.6)
    struck = np.bincount(cells, weights, 12 * count).reshape(count, 12)
    for width in (1, 2, 4, 8, 16):
        past, future = window_sum(struck, -width, 0), window_sum(struck, 0, width)
        norms = np.sqrt((past**2).sum(axis=1) * (future**2).sum(axis=1)) + 1e-6
        change = 1 - (past * future).sum(axis=1) / norms
        yield change
        yield 4 * (change - local_mean(change, max(2, width // 2)))
    for start, stop in ((-6, 0), (1, 7)):
        absent = window_sum(struck, start, stop) < 1e-6
        yield (struck * absent).sum(axis=1) / (struck.sum(axis=1) + 1e-6)
    context = window_sum(struck, -32, 33)
    context /= context.max(axis=1, keepdims=True) + 1e-6
    for note in (lowest, highest):
        yield context[rows, pitch[note] % 12]
        yield context[rows, (pitch[note] + 7) % 12]
    # Every pair of a note and an event through which it sounds.
    spans = reach - events.of_note + 1
    note = np.repeat(np.arange(len(pitch)), spans)
    event = events.of_note[note] + np.arange(len(note)) - np.repeat(np.cumsum(spans) - spans, spans)
    bass, top = np.full(count, 127), np.zeros(count, np.int64)
    np.minimum.at(bass, event, pitch[note])
    np.maximum.at(top, event, pitch[note])
    yield bass == pitch[lowest]
    yield top == pitch[highest]
    yield np.log1p(np.bincount(event) - np.bincount(events.of_note))
    motion = (bass - _earlier(bass, 1)) % 12
    yield from (motion == 0, motion == 5, motion == 7, motion == 1)
    sounding = np.bincount(12 * event + pitch[note] % 12, tonal[note], 12 * count) > 0
    above_bass = sounding[12 * rows[:, None] + (bass[:, None] + np.arange(1, 12)) % 12]
    yield above_bass


def _recurrence(events: Events, low: Ints, high: Ints, held: Floats) -> Iterator[Column]:
    """How like its neighbourhood is to the one a few events earlier, for each of `LAGS`."""

    def unlike(values: Column, scale: float) -> Floats:
        return np.tanh(np.abs(values[:, None] - _earlier(values, LAGS)) / scale)

    def centred(likeness: Floats, radius: int) -> Floats:
        rows = np.minimum(np.arange(len(low))[:, None] + LAGS // 2, len(low) - 1)
        smooth = np.take_along_axis(local_mean(likeness, radius), rows, axis=0)
        result: Floats = 5 * (smooth - smooth.mean(axis=1, keepdims=True))
        return result

    same = 1 - np.minimum(unlike(low, 1), unlike(high, 1))
    yield same[:, 1:6]
    steps = [np.tanh((line - _earlier(line, 1)) / 4) for line in (low, high)]
    yield centred(-(unlike(steps[0], 0.5) + unlike(steps[1], 0.5)) / 2, 10)
    weight = np.log(np.add.reduceat(held, events.first))
    pace = np.log(gaps_before(events.seconds))
    yield centred(-(unlike(weight, 0.8) + unlike(low, 10) + unlike(pace, 0.6)) / 2, 20)


def _echoes(events: Events, low: Ints, high: Ints, held: Floats) -> Iterator[Column]:
    """After how long the music is most like itself, in proportion to the gaps around each event.

    The proportion is an angle that comes round with each doubling. So it is near 0 where figures
    recur after 4, 8 or 16 steps, and far from it after 3, 6 or 12, whatever the tempo.
    """
    count = len(events)
    gaps = np.log(gaps_before(events.seconds))
    weight = np.log(np.add.reduceat(held, events.first))
    steps = [np.tanh((line - _earlier(line, 1)) / 4) for line in (low, high)]
    rows = np.arange(count)[:, None] - np.arange(2, FURTHEST_ECHO + 1)
    unlike = np.zeros(rows.shape, np.float32)
    for trait in (2 * gaps, weight, low / 6, 1.5 * steps[0], 1.5 * steps[1]):
        single = trait.astype(np.float32)
        unlike += np.minimum(np.abs(single[:, None] - single.take(rows, mode="clip")), 1)
    likeness = -local_mean(np.where(rows < 0, 3.2, unlike), 8).astype(np.float32)
    likeness -= likeness.mean(axis=1, keepdims=True)
    delay = events.seconds[:, None] - events.seconds.take(rows, mode="clip")
    angle = 2 * np.pi * np.log2(np.maximum(delay, 0.02).astype(np.float32))
    cells = np.searchsorted(ECHO_SECONDS, delay) + 7 * np.arange(count)[:, None]
    pull = np.exp(4 * likeness) * (rows >= 0)
    total, across, up = (
        np.bincount(cells.ravel(), (pull * part).ravel(), 7 * count).reshape(count, 7)[:, 1:-1]
        for part in (1, np.cos(angle), np.sin(angle))
    )
    octave = np.exp(-2j * np.pi * gaps / np.log(2))
    usual = local_mean(octave.real, 10) + 1j * local_mean(octave.imag, 10)
    proportion = (across + 1j * up) / (total + 2) * (usual / (np.abs(usual) + 0.15))[:, None]
    yield 3 * local_mean(proportion.real, 12)
    yield 3 * local_mean(proportion.imag, 12)
    yield local_mean(np.log1p(total), 12) / 2 - 1


def _pedalling(events: Events, pedal: Floats) -> Iterator[Column]:
    downs, ups = np.sort(pedal[:, 0]), np.sort(pedal[:, 1])
    gaps = np.minimum(gaps_before(events.seconds), 0.6)
    edges = np.append(events.seconds - 0.3 * gaps, events.seconds[-1] + 0.3)
    pressed, lifted = np.searchsorted(downs, edges), np.searchsorted(ups, edges)
    yield np.diff(pressed) > 0
    yield np.diff(lifted) > 0
    yield pressed[1:] > lifted[1:]
