"""Read free playing: follow the searches from note to note, and lay the bars as it goes."""

from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.encoder import Encoder
from midi2score.network.features import Table
from midi2score.network.labels import GAPS, HEADS, LOG_PERIODS, PULSES, Pulse, nearest
from midi2score.rhythm.bars import Barring, check_pickup
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode.hypotheses import Hypotheses, Hypothesis
from midi2score.rhythm.decode.labelled import Labelled
from midi2score.rhythm.decode.places import Search, fill_bar, gap_cost
from midi2score.rhythm.decode.reading import Reading
from midi2score.rhythm.signatures import bar_holding, doubled, in_other_values, metre_of_length

# Bars that the user has moved go back to the network's at a gap where that costs no more than this.
RETURN_COST = 3.0
REFIT_COST, FORCED_REFIT_COST = 7.0, 60.0  # at most, for other gaps that keep a bar whole
MOST_REFITTED = 200  # notes
TEMPO_ROWS, TEMPO_STEP = 64, np.log(2) / 12  # by which a marked bar is matched to a tempo
DOWNBEAT_BONUS = 3.0  # for the network's own downbeat, at a barline that starts a new metre


class FreeReading(Reading):
    def __init__(
        self, encoder: Encoder, table: Table, said: Constraint, *, swung: bool = False
    ) -> None:
        longest = min(said.pickup or 0, max(pulse.length for pulse in PULSES) - 1)
        allowed = [
            row
            for row, pulse in enumerate(PULSES)
            if pulse.length > longest and not (swung and pulse.compound)
        ]
        period = None if said.metre else _period(said.tempo, Metre(4, 4))
        self._hypotheses = hypotheses = Hypotheses.of(encoder, table, allowed, period)
        self.evidence, self._search = hypotheses.evidence, hypotheses.search
        self._changes = {} if said.metre else self.evidence.changes(hypotheses.pulses)
        self._tempo, self._plain_units = said.tempo, bool(said.tempo or said.pickup)
        metre = said.metre or self._metre(PULSES[hypotheses.pulses[0]], 0)
        check_pickup(said.pickup, metre)
        barring = Barring([(0, metre)], found=True, guessed=not said.metre, pickup=said.pickup)
        super().__init__(np.zeros(len(table)), barring)
        # For each row: its place in the network's own bar, and how the notes after it are counted.
        self._place = np.zeros(len(table), np.int64)
        self._counted: list[tuple[Hypothesis, float]] = []  # with the written ticks in a plain one
        self._gaps = np.zeros((len(table), HEADS["gap"]), np.float32)
        self._nudged = -np.inf
        self._signed: int | None = None  # the last barline at which the user has given a metre
        opening = self._given(metre) if said.metre else hypotheses.found(Pulse.of(metre))
        opening = self._at_given_tempo(opening, 0)
        self.start_again = partial(self._begin, opening, metre, said.pickup)
        self.start_again()

    @property
    def periods(self) -> Floats:
        """For each note, the log seconds of a written quarter note."""
        return np.array(
            [
                h.periods[row] + np.log(QUARTER / h.pulse.beat / scale)
                for row, (h, scale) in enumerate(self._counted)
            ]
        )

    def labelled(self) -> Labelled:
        """The onsets, and the network's other outputs under each note's own hints."""
        self.reach(len(self.onset) - 1)
        parts, start = [], 0
        keys = zip(self._counted, self._hypotheses.window_of.tolist(), strict=True)
        for ((hypothesis, scale), _), rows in groupby(keys):
            stop = start + len(list(rows))
            parts.append(Labelled.of(self._hypotheses.outputs(hypothesis, start, stop), scale))
            start = stop
        whole = Labelled.join(parts)
        classes = nearest(
            GAPS, np.diff(self.onset, prepend=self.onset[0]) / np.roll(whole.scale, 1)
        )
        doubt = 1 - np.exp(-self._gaps[np.arange(len(classes)), classes])
        doubt[0] = 0
        return whole._replace(
            onset=np.rint(self.onset).astype(np.int64), doubt=doubt, swing=self.evidence.swing
        )

    def _metre(self, pulse: Pulse, row: int) -> Metre:
        end = min((change for change in self._changes if change > row), default=None)
        return pulse.metre if self._plain_units else self.evidence.metre(pulse, slice(row, end))

    def _given(self, metre: Metre, slower: float = 0.0) -> Hypothesis:
        return self._hypotheses.given(Pulse.of(metre), _period(self._tempo, metre), slower)

    def _at_given_tempo(self, hypothesis: Hypothesis, row: int) -> Hypothesis:
        return self._hypotheses.enforced(hypothesis, row) if self._tempo else hypothesis

    def _begin(self, hypothesis: Hypothesis, metre: Metre, pickup: int | None) -> None:
        scale = metre.length / hypothesis.length
        search, _ = self._search(hypothesis, 0)
        if pickup is None:
            self._place[0] = search.totals[0].argmin()
            self.onset[0] = scale * search.pulse.places[self._place[0]]
        else:
            self.onset[0] = -pickup % metre.length
            self._place[0] = _way_on(search, 0, self.onset[0] / scale)
        self.signatures, self.known, self._counted = [(0, metre)], 0, [(hypothesis, scale)]

    def reach(self, row: int) -> None:
        while self.known < row:
            self._advance(self.known + 1)

    def _advance(self, row: int) -> None:
        hypothesis, scale = counted = self._counted[-1]
        search, inner = self._search(hypothesis, row)
        cycle, before = search.pulse, self._place.item(row - 1)
        self._place[row], gap, slipped = search.step(inner, before)
        self._gaps[row] = costs = search.gaps[inner]
        start, metre = self.signatures[-1]
        now = self.onset.item(row - 1)
        length = min(cycle.length, round(hypothesis.length))
        ahead = round((now - start) / scale - cycle.places.item(before)) % length
        if ahead and gap:
            wanted = round(cycle.places[self._place[row]] - (now - start) / scale) % length
            returns = np.arange(wanted, GAPS[-1] + 1, length)
            return_costs = gap_cost(costs, returns)
            if len(returns) and return_costs.min() <= gap_cost(costs, gap) + RETURN_COST:
                gap = int(returns[return_costs.argmin()])
        self.onset[row], self.known = now + scale * gap, row
        self._counted.append(counted)
        if row in self._changes:
            new = self._metre(self._changes[row], row)
            found = self._at_given_tempo(self._hypotheses.found(Pulse.of(new)), row)
            self._start_bar(row, self.tick(row), new, found, sure=True)
        elif slipped and not ahead:
            self._slip(self.tick(row), metre)

    def _slip(self, tick: int, metre: Metre) -> None:
        """A single beat that is left over joins the bar before, unless the user started that."""
        start, _ = bar_holding(self.signatures, tick)
        if tick - start <= metre.length // 3 and start - metre.length > max(
            self.signatures[-1][0], *self.fixed, 0
        ):
            start -= metre.length
            self.signatures.append((start, metre_of_length(tick - start, metre) or metre))
        self.signatures.append((tick, metre))

    def _go_back(self, row: int, tick: int) -> None:
        """Forget the notes after a row, and the signatures after a tick."""
        self.known = row
        del self._counted[row + 1 :]
        self.signatures = [c for c in self.signatures if c[0] <= tick] or self.signatures[:1]

    def add_barline(self, row: int, tick: int, constraint: Constraint) -> None:
        self._go_back(row, tick)
        (start, metre), hypothesis = bar_holding(self.signatures, tick), self._counted[-1][0]
        if constraint.metre or constraint.tempo:
            self._tempo = constraint.tempo or self._tempo
            self.metre_is_given |= bool(constraint.metre)
            metre = constraint.metre or self.signatures[-1][1]
            pulse = hypothesis.pulse if hypothesis.bars == 1 else Pulse.of(self.signatures[-1][1])
            if constraint.tempo or max(self._changes, default=0) > row or Pulse.of(metre) != pulse:
                hypothesis = self._at_given_tempo(self._given(metre), row)
            hypothesis = hypothesis.regular
            self._changes = {}
            if self.opens(tick) and constraint.row:
                self._begin(hypothesis, metre, None)
                self.reach(row)
                tick = self.tick(row)
        elif (since := self.measured_bar(tick)) is not None and row - self.row_at(since) > 1:
            metre, hypothesis = self._with_bars_of(since, tick - since, metre)
            self.reach(row)
            tick = self.tick(row)
        opening = self.opens(tick)
        tick = self._start_bar(row, tick, metre, hypothesis, keep=opening)
        if opening:
            self.signatures = [(tick, metre)]
            if self.barring.pickup not in (None, tick - self.tick(0)):
                self._barring = replace(self._barring, pickup=None)
        self.note_barline(start, tick)
        self._signed = tick if constraint.metre else self._signed

    def _with_bars_of(self, start: int, length: int, old: Metre) -> tuple[Metre, Hypothesis]:
        """Count again from a barline, in bars that last as long as so many ticks did."""
        row = min(self.row_at(start), self.known)
        hypothesis, scale = self._counted[row]
        bar = hypothesis.periods + np.log(length / scale / hypothesis.pulse.beat)
        metre = old
        if not self.metre_is_given:
            rows = np.arange(row, len(bar))
            fits = [
                self.evidence.near[
                    rows, kind, nearest(LOG_PERIODS, bar[rows] - np.log(pulse.beats))
                ].mean()
                + 1e-3 * (pulse.length * scale == length)
                for kind, pulse in enumerate(PULSES)
            ]
            metre = PULSES[int(np.argmax(fits))].metre
        wanted = bar - np.log(Pulse.of(metre).beats)
        slower = np.median((wanted - self._given(metre).periods)[row : row + TEMPO_ROWS])
        hypothesis = self._given(metre, TEMPO_STEP * round(slower / TEMPO_STEP))
        hypothesis = self._hypotheses.enforced(hypothesis, row)
        self._count_again(row, start, metre, hypothesis)
        return metre, hypothesis

    def _count_again(self, row: int, start: int, metre: Metre, hypothesis: Hypothesis) -> None:
        """From the barline at `start` to the end, in one metre. `row` is its first note."""
        self._changes = {}
        self._go_back(row, start)
        self._start_bar(row, start, metre, hypothesis)
        if start <= self.tick(0):
            self.signatures = [(start, metre)]

    def _start_bar(
        self,
        row: int,
        tick: int,
        metre: Metre,
        hypothesis: Hypothesis,
        *,
        keep: bool = False,
        sure: bool = False,
    ) -> int:
        """Go on from a barline at or before the row, and say where it ends up.

        The bar before it is made whole, unless it is to `keep` its notes. If the barline is `sure`
        to be the network's own, the search goes on from there too.
        """
        start, old = bar_holding(self.signatures, tick)
        moved = tick > start
        if moved and not keep:
            tick = self._refit(row, start, tick, old)
        if (tick, metre) != bar_holding(self.signatures, tick):
            self.signatures = [*(c for c in self.signatures if c[0] < tick), (tick, metre)]
        scale = metre.length / hypothesis.length
        if moved or (hypothesis, scale) != self._counted[row]:
            search, inner = self._search(hypothesis, row)
            place = (self.onset[row] - tick) / scale
            was = search.pulse.places.take(self._place[row], mode="clip")
            # A nudge at two barlines in a row is meant for all the later notes.
            nudge = tick - self._nudged > metre.length
            if (
                nudge
                and hypothesis is self._counted[row][0]
                and _is_nudge(was, search.pulse.length)
            ):
                sure, self._nudged = True, tick
            self._place[row] = 0 if sure else _way_on(search, inner, place, nudge=nudge)
            self._counted[row] = hypothesis, scale
        return tick

    def _refit(self, row: int, start: int, tick: int, metre: Metre) -> int:
        """Take away the bar that a barline cuts short if it is empty, or else try to fill it."""
        first, missing = self.row_at(start), start + metre.length - tick
        if first and self.tick(first) == tick:
            missing = start - tick
        elif self._fill_bar(start, row, metre, start in self.fixed and 3 * missing <= metre.length):
            return tick + missing
        else:  # a short bar is still a whole number of eighths
            missing = (start - tick) % min(metre.unit, QUARTER // 2)
        self.onset[self.row_at(tick) : self.known + 1] += missing
        return tick + missing

    def _fill_bar(self, start: int, last: int, metre: Metre, insist: bool) -> bool:
        """Count the notes of a bar again, so that the row `last` starts the next one.

        That is only done if the network finds it plausible, or we `insist` for a given metre.
        """
        first = self.row_at(start)
        hypothesis = self._counted[min(first, self.known)][0]
        beats, over = divmod(hypothesis.length, hypothesis.pulse.beat)
        pulse, scale = (
            Pulse(int(beats), hypothesis.pulse.compound),
            metre.length / hypothesis.length,
        )
        now = np.rint((self.onset[first : last + 1] - start) / scale).astype(np.int64)
        if not 1 < len(now) <= MOST_REFITTED or now[0] >= pulse.length or beats > 12 or over:
            return False
        places, cost = fill_bar(pulse, self._gaps[first + 1 : last + 1], now)
        if cost > (FORCED_REFIT_COST if insist and self.metre_is_given else REFIT_COST):
            return False
        self.onset[last + 1 : self.known + 1] += start + metre.length - self.onset[last]
        self.onset[first : last + 1] = start + scale * places
        return True

    def is_short(self, metre: Metre) -> bool:
        return not self.metre_is_given and super().is_short(metre)

    def join_in_pairs(self, start: int, metre: Metre) -> None:
        """The same rhythm, in values half as long unless the doubled metre is a usual one."""
        if start < self.tick(0):  # the first bar has no note on its downbeat
            super().join_in_pairs(start, metre)
            start += 2 * metre.length
            self.reach_tick(start)
        if self.metre_is_given and Pulse.of(metre).beats % 2:  # its beats are then other ones
            self._with_bars_of(start, 2 * metre.length, metre)
            return
        joined = metre if self.metre_is_given else doubled(metre)
        if not self.metre_is_given and joined.length > 4 * QUARTER and joined.lower < 8:
            joined = in_other_values(joined, 1 / 2)
        row = min(self.row_at(start), self.known)
        hypothesis = self._counted[row][0].regular
        self._count_again(row, start, joined, replace(hypothesis, bars=2 * hypothesis.bars))

    def join(self, start: int, end: int) -> int:
        metre = self.signatures[-1][1]
        self.reach_tick(end)
        last = min(self.row_at(end), self.known)
        self._go_back(last, end - 1)
        if self.tick(last) == end and self._fill_bar(
            start, last, metre, end - start < 2 * metre.length
        ):
            end = start + metre.length
        elif start == self._signed and end == start + 2 * metre.length:
            self._halve(start, end)
            end -= metre.length
        earlier = [c for c in self.signatures if c[0] < start] or [(start - metre.length, metre)]
        joined = metre_of_length(end - start, metre) or metre
        self.signatures = [*earlier, (start, joined), (end, metre)]
        return end

    def _halve(self, start: int, end: int) -> None:
        """Write the notes between two ticks in values half as long."""
        first, stop = self.row_at(start), self.row_at(end)
        self.onset[first:stop] = (start + self.onset[first:stop]) / 2
        self.onset[stop : self.known + 1] -= (end - start) // 2
        self._counted[first:stop] = [(own, scale / 2) for own, scale in self._counted[first:stop]]


def _period(tempo: float | None, metre: Metre) -> float | None:
    """The log period of the pulse's beat, from the metre's beats a minute."""
    beat = metre.length / Pulse.of(metre).beats
    return float(np.log(60 / tempo * beat / metre.beat)) if tempo else None


def _way_on(search: Search, row: int, place: float, *, nudge: bool = True) -> int:
    """The network's place from which to go on, for a note that the user has put at `place`.

    If they differ by less than an eighth, it is a `nudge` to that note, and the rest stay.
    """
    places, cycle = search.pulse.places, search.pulse.length
    wanted = int(nearest(places, place % cycle))
    best = int((search.totals[row] - DOWNBEAT_BONUS * (places == places[wanted])).argmin())
    return wanted if nudge and _is_nudge(places[best] - place, cycle) else best


def _is_nudge(ticks: float, cycle: float) -> bool:
    return abs((ticks + cycle / 2) % cycle - cycle / 2) < QUARTER // 2
