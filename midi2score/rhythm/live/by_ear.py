"""Place playing that has no click: among beats that were tapped, or with no beat given."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.model.corrections import by_row
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import Metre
from midi2score.options import Options
from midi2score.rhythm.bars import COMMON_TIME, check_pickup
from midi2score.rhythm.live.bar_network import METRES
from midi2score.rhythm.live.clock import onset_clock
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.following import Expected, Track, follow_bars
from midi2score.rhythm.live.forms import Demands, Form
from midi2score.rhythm.live.hearing import Counted, Hearing, halving_costs, kind_chances, on_steps
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.kinds import hear
from midi2score.rhythm.live.known_beats import snap
from midi2score.rhythm.live.layout import Section, lay_out
from midi2score.rhythm.live.marked_tempo import at_marked_tempo
from midi2score.rhythm.live.network import Predictions, RhythmNetwork
from midi2score.rhythm.live.opinions import second_opinions
from midi2score.rhythm.live.placing import Placing
from midi2score.rhythm.live.positions import Pulse
from midi2score.rhythm.live.reading import Reading, read_again, read_bars

ON_BARLINE = 1e-3  # of a bar
MISCOUNTED_DOUBT = 0.1  # a judgement
STATED_BARS = 0.7, 1.4  # as heard, that are fitted into a bar with a stated metre; judgements
TAP_DOUBT = 0.002  # that a beat was tapped too many or too few; a judgement


def by_ear(network: RhythmNetwork, options: Options) -> Placing:
    """Hear the rhythm, read its bars, and then hear it again in those bars."""
    demands = _demands(network.events, options)
    stated = demands.beat_seconds
    stated = stated and stated / _beats_in_a_stated_beat(options.time_signature)
    hearing = hear(network, (*demands.allowed, *demands.metres.values()), stated)
    reading = read_bars(hearing, demands)
    if marked := at_marked_tempo(network, demands, hearing, reading):
        demands, hearing = marked
        reading = read_bars(hearing, demands)
    heard = _in_forms(network, hearing, tuple(reading.forms[row] for row in reading.form.tolist()))
    reading = read_again(hearing, demands, reading, second_opinions(hearing, reading, heard))
    sections = list(_followed(heard, hearing, reading, demands))
    return _placing(sections, heard, hearing, reading, network.events, demands, options)


@lru_cache(maxsize=2)  # most corrections of barlines leave the forms as they are
def _in_forms(network: RhythmNetwork, hearing: Hearing, forms: tuple[Form, ...]) -> Predictions:
    """The playing heard with the metre and the tempo of each step's form."""
    shapes = {form: (form.steps, *astuple(Pulse.of(form.metre))) for form in set(forms)}
    steps, beats, compound = np.array([shapes[form] for form in forms])[hearing.step].T
    period = hearing.seconds[hearing.step] * steps / beats
    return network.predict(Hints(beats_in_bar=beats, compound=compound > 0, period=period))


def _followed(
    heard: Predictions, hearing: Hearing, reading: Reading, demands: Demands
) -> Iterator[Section]:
    share, spans = _shares_of_bars(hearing, reading)
    unbarred = _unbarred(share, hearing, demands)
    for rows in spans:
        step = hearing.step[rows]
        form = reading.forms[reading.form[step[0]]]
        metre, pulse = form.metre, Pulse.of(form.metre)
        ends = [end for end in (rows.start, rows.stop - 1) if 0 < end < len(share) - 1]
        marked = [event for event in demands.barlines if rows.start <= event < rows.stop]
        bound = {event - rows.start: 0 for event in (*ends, *marked)}
        if demands.pickup is not None and rows.start == 0:
            bound.setdefault(0, -(demands.pickup * pulse.length // metre.length) % pulse.length)
        later = (reading.place[step, None] + np.arange(form.steps)) % form.steps
        evidence = reading.costs[form][step[:, None], later] / np.bincount(step)[step, None]
        whole = _in_stated_bars(hearing, demands, form)[rows]
        expected = Expected(share[rows] * pulse.length, evidence, bound, unbarred[rows], whole)
        yield Section(
            metre, follow_bars(heard.take(rows), pulse, expected, regular=demands.regular)
        )


def on_taps(network: RhythmNetwork, options: Options, *, taps: Floats) -> Placing:
    """Place events among two or more beats, given in seconds. The barlines are still to find."""
    seconds, demands = network.events.seconds, _demands(network.events, options)
    each = _beats_in_a_stated_beat(options.time_signature)
    tapped = Clock(taps, each * np.arange(len(taps), dtype=float))
    beats = tapped.to_ticks(seconds)
    period = (tapped.to_seconds(beats + 1) - tapped.to_seconds(beats - 1)) / 2
    hints = Hints(beats=beats, period=period)
    unaided = network.predict(hints)
    compound = bool(kind_chances(unaided, demands.allowed).mean(axis=0).argmax())
    heard = network.predict(hints.in_kind(compound, len(seconds)))
    beat, phase = snap(heard, beats, period, np.full(len(seconds), compound))
    length, parts = Pulse(1, compound).beat, 3 if compound else 1
    onset = np.maximum.accumulate(beat * length + phase)
    onset -= onset[0] // (each * length) * each * length

    beat_steps = parts * 2 ** int(halving_costs(period / parts).mean(axis=0).argmin())
    each_beat, doubt = np.full(onset[-1] // length + 1, beat_steps), np.full(len(onset), TAP_DOUBT)
    hearing = on_steps(network, Counted(onset / length, each_beat, compound, doubt), heard, unaided)
    demands = replace(
        demands,
        allowed=tuple(m for m in demands.allowed if Pulse.of(m).compound == compound),
        beat_seconds=None,
        beat_steps=beat_steps * each,
        first_beat=-int(onset[0] * beat_steps // length),
    )
    reading = read_bars(hearing, demands)
    reading = read_again(hearing, demands, reading, second_opinions(hearing, reading, heard))
    share, spans = _shares_of_bars(hearing, reading)
    sections = []
    for rows in spans:
        metre = reading.forms[reading.form[hearing.step[rows.start]]].metre
        pulse = Pulse.of(metre)
        plain = onset[rows] * pulse.beat // length
        # The reading says which beat it is, and the taps say where in it.
        beat = np.rint((share[rows] * pulse.length - plain % pulse.beat) / pulse.beat).astype(int)
        in_bar = beat % pulse.beats * pulse.beat + plain % pulse.beat
        sections.append(Section(metre, Track(plain - plain[0], in_bar)))
    return _placing(sections, heard, hearing, reading, network.events, demands, options)


def _beats_in_a_stated_beat(metre: Metre | None) -> int:
    """Users count 3/8 as one beat, and the network as three."""
    return metre.beat * Pulse.of(metre).beats // metre.length if metre else 1


def _demands(events: Events, options: Options) -> Demands:
    """The options and the corrections, by event."""
    corrections, ids, event_of = options.corrections, events.notes.id, events.of_note.tolist()
    metres = {event_of[row]: metre for row, metre in by_row(corrections.metres, ids).items()}
    barlines = {event_of[row] for row in by_row(corrections.barlines, ids)} | metres.keys() - {0}
    if given := metres.get(0, options.time_signature):
        check_pickup(None if 0 in metres else options.pickup, given)
        allowed: tuple[Metre, ...] = (given,)
    else:
        beat_is_given = options.tempo or options.beats or options.beat_track
        allowed = tuple(
            metre
            for metre in METRES
            if metre.length > (options.pickup or 0)
            and not (Pulse.of(metre).compound and options.swing == "on")
            and not (beat_is_given and metre != Pulse.of(metre).metre)
        )
        if not allowed:
            check_pickup(options.pickup, COMMON_TIME)
    return Demands(
        allowed=allowed,
        metres=metres,
        barlines=tuple(sorted(barlines)),
        non_barlines=tuple(event_of[row] for row in by_row(corrections.non_barlines, ids)),
        pickup=None if 0 in barlines else options.pickup,
        beat_seconds=60 / options.tempo if options.tempo else None,
        regular=options.time_signature is not None,
    )


def _shares_of_bars(hearing: Hearing, reading: Reading) -> tuple[Floats, list[slice]]:
    """How far through its bar each event is, and the events of each section.

    A section begins with its first event on a barline, which also ends the one before.
    """
    step = hearing.step
    form = reading.form[step]
    counts = np.array([form.steps for form in reading.forms])[form]
    share = (reading.place[step] + hearing.onset - step) / counts % 1
    changes = [0, *(np.flatnonzero(np.diff(form)) + 1).tolist(), len(form)]
    starts = [0]
    for start, stop in pairwise(changes[1:]):
        starts.append(start + int(np.argmax(np.minimum(share, 1 - share)[start:stop] < ON_BARLINE)))
    ends = [start + 1 for start in starts[1:]] + [len(form)]
    return share, [slice(start, end) for start, end in zip(starts, ends, strict=True)]


def _unbarred(share: Floats, hearing: Hearing, demands: Demands) -> Bools:
    """The events of two bars that are to be one, but for the first of them.

    Where their rhythm is beyond doubt, it stays, and makes one long bar.
    """
    shares = np.where(share > 1 - ON_BARLINE, 0, share)
    bar = np.cumsum(np.diff(shares, prepend=0) < -ON_BARLINE)
    unbarred = np.zeros(len(share), bool)
    for event in demands.non_barlines:
        if shares[event] < ON_BARLINE and bar[event]:
            events = np.flatnonzero((bar == bar[event]) | (bar == bar[event] - 1))[1:]
            steps = hearing.step[events]
            doubtful = hearing.doubt[steps].max() > MISCOUNTED_DOUBT
            unbarred[events] = doubtful or not hearing.is_ordinary(steps[0], steps[-1] + 1)
    unbarred[list(demands.barlines)] = False
    return unbarred


def _in_stated_bars(hearing: Hearing, demands: Demands, form: Form) -> Bools:
    """The events up to the end of each bar whose metre is stated, unless the user cuts it short."""
    since = (hearing.onset[:, None] - hearing.onset[list(demands.metres)]) / form.steps
    early, late = ((since > 0) & (since < bars) for bars in STATED_BARS)
    within: Bools = (late & ~early[list(demands.barlines)].any(axis=0)).sum(axis=1) > 0
    return within


def _placing(
    sections: Sequence[Section],
    heard: Predictions,
    hearing: Hearing,
    reading: Reading,
    events: Events,
    demands: Demands,
    options: Options,
) -> Placing:
    onset, bars, beat_ticks, compound = lay_out(sections, demands)
    clock = onset_clock(events.seconds, onset, 60 / (options.tempo or 100) / sections[0].metre.beat)
    gaps = np.concatenate([[0], *(np.diff(section.track.onset) for section in sections)])
    starts = [bar.start for bar in bars]
    event = np.searchsorted(onset, starts).clip(max=len(onset) - 1)
    step = np.rint(hearing.onset[event]).astype(int).clip(max=len(reading.form) - 1)
    bar_doubts = (1 - reading.barline_chance[step]).clip(0, 1) * (onset[event] == starts)
    bar_doubts[0] *= not bars[0].pickup
    return Placing(
        onset,
        bars,
        Clock(clock.to_seconds(beat_ticks.astype(float)), beat_ticks.astype(float)),
        heard,
        beat_ticks,
        compound,
        heard.gap_doubts(gaps),
        bar_doubts=tuple(bar_doubts.tolist()),
        runners_up=tuple(_runners_up(hearing, reading, options)),
    )


def _runners_up(hearing: Hearing, reading: Reading, options: Options) -> Iterator[RunnerUp]:
    chosen, seconds = (
        reading.form[0],
        float(np.median(hearing.seconds[reading.form == reading.form[0]])),
    )
    own = reading.forms[chosen]
    for row in np.argsort(-reading.chances)[:4].tolist():
        (metre, steps), chance = reading.forms[row], float(reading.chances[row])
        if row != chosen and chance >= CLOSE and _can_be_asked_for(reading.forms[row], own):
            tempo = round(60 * metre.length / metre.beat / steps / seconds)
            free = not (options.tempo or options.beats or options.beat_track)
            yield RunnerUp(chance=chance, time_signature=metre, tempo=tempo if free else None)


def _can_be_asked_for(rival: Form, chosen: Form) -> bool:
    """A stated tempo doubles or halves the bars of a metre, and gives them no other length."""
    return rival.metre != chosen.metre or math.log2(rival.steps / chosen.steps).is_integer()
