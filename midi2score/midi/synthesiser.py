"""One channel of a synthesiser: it takes messages in order of time, and records its state."""

from collections import defaultdict

import numpy as np

from midi2score.midi.events import BEND, PROGRAM
from midi2score.midi.exclusives import CENTRE, Change, Reset, Standard
from midi2score.midi.repair import PEDALS, RESET_CONTROLLERS
from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import (
    BREATH,
    CHANNELS,
    DRUM_CHANNEL,
    EXPRESSION,
    FOOT,
    MODULATION,
    NO_PROGRAM,
    VOLUME,
)

BANK, DATA, DATA_FINE = 0, 6, 38
SUSTAIN, SOSTENUTO, SOFT = PEDALS
CURVES = MODULATION, BREATH, FOOT, VOLUME, EXPRESSION
MAKERS_PARAMETER = (98, 99)  # choose a parameter that is not registered
PARAMETER_LOW, PARAMETER_HIGH = 100, 101  # choose one that is
BEND_RANGE, FINE_TUNING, COARSE_TUNING, MPE_ZONE = (0, 0), (0, 1), (0, 2), (0, 6)
MONO, POLY = 126, 127
GM2_DRUM_BANK, GM2_MELODY_BANK, XG_DRUM_BANKS = 120, 121, (126, 127)
# Yamaha's arranger keyboards number the guitars and basses of this bank in their own way.
MEGA_BANK = 8
MEGA_VOICES = {0: 24, 1: 25, 2: 25, 3: 27, 4: 29, 5: 30, 6: 26, 16: 32, 17: 33, 18: 34, 19: 35}
AFTER_RESET = {MODULATION: 0, EXPRESSION: 127}  # by RP-015, which leaves the volume alone
AT_POWER_ON = AFTER_RESET | {VOLUME: 100}
USUAL_RANGE = 2.0  # semitones
FULL_BEND = 8192


class StepFunction:
    """A value that changes at ticks. Of several changes at one tick, the last counts."""

    def __init__(self) -> None:
        self.ticks: list[int] = []
        self.values: list[float] = []

    def __bool__(self) -> bool:
        return bool(self.ticks)

    def set(self, tick: int, value: float) -> None:
        if self.ticks and self.ticks[-1] == tick:
            self.values[-1] = value
        elif not self.ticks or self.values[-1] != value:
            self.ticks.append(tick)
            self.values.append(value)

    def restore(self, tick: int, value: float) -> None:
        """Set the value, if it has ever been set."""
        if self.ticks:
            self.set(tick, value)

    def at(self, ticks: Ints, before: float, late: float = 0) -> Floats:
        """The value at each of the rising ticks, and `before` until one is set.

        A first setting up to `late` after the first tick was meant to come before it.
        """
        if not self.ticks:
            return np.full(len(ticks), float(before))
        first = self.values[0] if self.ticks[0] <= ticks[0] + late else before
        return np.array([first, *self.values], float)[np.searchsorted(self.ticks, ticks, "right")]


class Channel:
    def __init__(self, number: int, standard: Standard, first_note: int) -> None:
        """`standard` holds until a reset. `first_note` is the tick of the file's first note."""
        self.program, self.drums, self.mono = StepFunction(), StepFunction(), StepFunction()
        self.tuning, self.bend = StepFunction(), StepFunction()  # semitones
        self.curves: defaultdict[int, StepFunction] = defaultdict(StepFunction)
        self.presses: dict[int, list[tuple[int, int]]] = {pedal: [] for pedal in PEDALS}
        self.zone = 0  # the number of MPE channels that this one leads
        self.stated_range: float | None = None
        self.usually_drums = number % CHANNELS == DRUM_CHANNEL
        self._first_note = first_note
        self._down: dict[int, int] = {}  # since when, by pedal
        self._wheel = 0
        self._power_on(standard)

    def _power_on(self, standard: Standard) -> None:
        self._standard = standard
        self._bank: int | None = None
        self._drums_by_bank = False
        self._parameter: dict[int, int] = {}
        self._tunings: dict[str, float] = {}
        self._range = USUAL_RANGE

    def control(self, tick: int, number: int, value: int) -> None:
        if number in CURVES:
            self.curves[number].set(tick, value)
        elif number == BEND:
            self._wheel = value
            self.bend.set(tick, value * self._range / FULL_BEND)
        elif number in PEDALS:
            if value >= CENTRE:
                self._down.setdefault(number, tick)
            else:
                self._lift(tick, number)
        elif number == PROGRAM:
            mega = self._bank == MEGA_BANK and self._standard == "XG" and not self.usually_drums
            self.program.set(tick, MEGA_VOICES.get(value, value) if mega else value)
            self._take_bank(tick)
        elif number == BANK:
            self._bank = value
        elif number in (PARAMETER_LOW, PARAMETER_HIGH):
            self._parameter[number] = value
        elif number in MAKERS_PARAMETER:
            self._parameter.clear()
        elif number in (DATA, DATA_FINE):
            self._enter(tick, value, fine=number == DATA_FINE)
        elif number == RESET_CONTROLLERS:
            self._reset_controllers(tick, AFTER_RESET)
        elif number in (MONO, POLY):
            self.mono.set(tick, number == MONO)

    def exclusive(self, tick: int, message: Reset | Change) -> None:
        if isinstance(message, Reset):
            self._reset(tick, message.standard)
        elif message.what == "drums":
            self.drums.set(tick, message.value)
            self._drums_by_bank = False
        else:
            self._tune(tick, message.what, message.value)

    def lift_pedals(self, tick: int) -> None:
        for pedal in PEDALS:
            self._lift(tick, pedal)

    def _lift(self, tick: int, pedal: int) -> None:
        if (down := self._down.pop(pedal, tick)) < tick:
            self.presses[pedal].append((down, tick))

    def _take_bank(self, tick: int) -> None:
        """A bank takes effect at the next program change. General MIDI 1 has no banks.

        Only XG gives channel 10 a pitched sound for an ordinary bank. In GS, the banks of XG's
        drums hold the pitched sounds of the MT-32.
        """
        bank, standard = self._bank, self._standard
        if bank is None or standard == "GM":
            return
        if bank == GM2_DRUM_BANK or (bank in XG_DRUM_BANKS and standard in ("XG", "any")):
            self.drums.set(tick, True)
            self._drums_by_bank = True
        elif bank == GM2_MELODY_BANK or (
            standard == "XG" if self.usually_drums else self._drums_by_bank
        ):
            self.drums.set(tick, False)

    def _enter(self, tick: int, value: int, *, fine: bool) -> None:
        parameter = self._parameter.get(PARAMETER_HIGH), self._parameter.get(PARAMETER_LOW)
        if parameter == BEND_RANGE:
            self.stated_range = self._range = int(self._range) + value / 100 if fine else value
            self.bend.restore(tick, self._wheel * self._range / FULL_BEND)
        elif fine:
            return
        elif parameter == COARSE_TUNING:
            self._tune(tick, "coarse", value - CENTRE)
        elif parameter == FINE_TUNING:
            self._tune(tick, "fine", value / CENTRE - 1)
        elif parameter == MPE_ZONE and value:
            self.zone = min(value, CHANNELS - 1)

    def _tune(self, tick: int, which: str, semitones: float) -> None:
        self._tunings[which] = semitones
        self.tuning.set(tick, sum(self._tunings.values()))

    def _reset_controllers(self, tick: int, values: dict[int, int]) -> None:
        self.lift_pedals(tick)
        self._parameter.clear()
        self._wheel = 0
        self.bend.restore(tick, 0)
        for number in values.keys() & self.curves.keys():
            self.curves[number].set(tick, values[number])

    def _reset(self, tick: int, standard: Standard) -> None:
        self._reset_controllers(tick, AT_POWER_ON)
        self._power_on(standard)
        self.tuning.restore(tick, 0)
        self.mono.restore(tick, False)
        self.drums.restore(tick, self.usually_drums)
        if tick > self._first_note:  # nobody chooses sounds in order to wipe them unheard
            self.program.restore(tick, NO_PROGRAM)
