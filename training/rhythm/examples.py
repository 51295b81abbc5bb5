"""Training examples without end: takes as tables, with labels, and with some of those as hints.

An example has the columns of `features.COLUMNS`, and then a label for each of `labels.HEADS`, which
is NaN where it is not asked. Every share here is a judgement.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.network import labels
from midi2score.network.features import (
    COLUMNS,
    SILENCE,
    Keystrokes,
    note_features,
    with_columns,
)
from midi2score.network.labels import FILLING, HEADS, LOG_PERIODS, PULSES, WRITTEN, nearest
from midi2score.network.lyrics import LYRIC
from training.rhythm.dataset import Dataset, Sampler
from training.simulate import rubato, textures
from training.simulate.excerpts import FEWEST_ONSETS, Excerpt, cut
from training.simulate.player import Take, play

ANY = {
    **{"piano": 0.25, "keyboard": 0.22, "quartets": 0.13, "songs": 0.13, "salon": 0.08},
    **{"salon songs": 0.03, "pop": 0.08, "drums": 0.03, "guitar": 0.02, "choirs": 0.03},
}
TWO_HANDS = {"piano": 0.36, "keyboard": 0.27, "quartets": 0.07, "songs": 0.17, "salon": 0.13}
TUNES = {
    **{"hymns": 0.22, "songs": 0.3, "pop": 0.2, "salon songs": 0.14, "keyboard": 0.05},
    **{"salon": 0.04, "choirs": 0.05},
}
EASY = {
    "hymns": 0.45,
    "keyboard": 0.15,
    "salon": 0.2,
    "choirs": 0.08,
    "guitar": 0.04,
    "songs": 0.08,
}
PLAYERS = ("sequencer", "click", "pianist", "amateur")
HINTS = ("nothing", "metre", "click")
STRAIGHT_WEIGHT = 3  # few of the solos do not swing
SECTION_SHARE = 0.3  # of the joints between takes
LYRICS_SHARE = 0.6  # of the songs keep their words


class Family(NamedTuple):
    share: float  # of the takes
    players: tuple[float, ...]  # the share of each of `PLAYERS`
    hints: tuple[float, ...]  # likewise, of `HINTS`
    kinds: dict[str, float] | None = None  # of scores; None where there are none


FAMILIES = {
    "bars": Family(0.21, (0.22, 0.14, 0.6, 0.04), (0.64, 0.24, 0.12), ANY),
    "rhythm": Family(0.06, (0.03, 0.15, 0.8, 0.02), (0.17, 0.55, 0.28), ANY),
    "piano": Family(0.14, (0.12, 0.08, 0.72, 0.08), (0.5, 0.37, 0.13), TWO_HANDS),
    "tunes": Family(0.18, (0.22, 0.14, 0.1, 0.54), (0.63, 0.27, 0.1), TUNES),
    "made up": Family(0.23, (0.14, 0.1, 0.08, 0.68), (0.62, 0.3, 0.08)),
    "easy": Family(0.05, (0.18, 0.1, 0.2, 0.52), (0.6, 0.32, 0.08), EASY),
    "jazz": Family(0.12, (), (0.5, 0.2, 0.3)),
    "aligned": Family(0.01, (), (0.45, 0.4, 0.15)),
}


class Examples:
    def __init__(
        self, dataset: Dataset, rng: np.random.Generator, mix: Mapping[str, Family] = FAMILIES
    ) -> None:
        self.rng, self.takes, self.mix = rng, dataset.takes, mix
        self.samplers = {
            n: Sampler(dataset, f.kinds) for n, f in mix.items() if f.kinds and dataset.scores
        }
        self.families = [
            *self.samplers,
            *["made up"] * bool(dataset.scores),
            *(name for name in self.takes if self.takes[name] and name in mix),
        ]

    def family(self) -> str:
        shares = np.array([self.mix[name].share for name in self.families])
        return self.rng.choice(self.families, p=shares / shares.sum())

    def take(self, family: str) -> tuple[Take, bool]:
        """A take, and whether a sequencer plays it."""
        rng = self.rng
        if family == "made up":
            return self._played(textures.make_up(rng), family)
        if family not in self.samplers:
            takes = self.takes[family]
            sizes = np.sqrt([len(take.presses) for take in takes])
            sizes *= [1 if take.swung else STRAIGHT_WEIGHT for take in takes]
            return _varied(takes[rng.choice(len(takes), p=sizes / sizes.sum())], rng), False
        vary = {
            "bars": textures.vary_for_bars,
            "rhythm": textures.vary,
            "piano": textures.vary_for_bars if rng.random() < 0.25 else textures.vary_lightly,
            "tunes": textures.simplify,
            "easy": textures.vary_lightly,
            "scores": textures.vary_lightly,
            "melodies": textures.top_line,
        }[family]
        while True:
            excerpt = cut(self.samplers[family].draw(rng), rng, piano=family in ("piano", "easy"))
            if len(np.unique(excerpt.notes["onset"][excerpt.notes["value"] > 0])) < FEWEST_ONSETS:
                continue
            excerpt = vary(excerpt, rng)
            if excerpt and len(np.unique(excerpt.notes["onset"][excerpt.notes["value"] > 0])) >= 20:
                break
        return self._played(excerpt, family)

    def _played(self, excerpt: Excerpt, family: str) -> tuple[Take, bool]:
        rng = self.rng
        player = rng.choice(PLAYERS, p=self.mix[family].players)
        if excerpt.popular and player == "pianist" and rng.random() < 0.55:
            player = "click"
        return play(excerpt, player, rng), player == "sequencer"

    def example(self, hints: str | None = None) -> tuple[np.ndarray, str]:
        """With the given one of `HINTS`, or else with any; and which that is."""
        family = self.family()
        hints = hints or self.rng.choice(HINTS, p=self.mix[family].hints)
        take, exact = self.take(family)
        # The tempos of "rhythm" say nothing of how the music was written.
        return labelled(take, hints, self.rng, exact=exact, unit=family != "rhythm"), hints

    def sequences(self, length: int) -> Iterator[np.ndarray]:
        """Examples laid end to end. Most joints are long silences, and some are new sections."""
        rng, seconds = self.rng, COLUMNS["seconds"]
        while True:
            parts, room, hints = [], length, None
            while room:
                joined = bool(parts) and rng.random() < SECTION_SHARE
                example, hints = self.example(hints if joined else None)
                size = min(room, rng.integers(16, 200) if rng.random() < 0.2 else room)
                if len(example) > size and not joined and rng.random() < 0.4:
                    example = example[rng.integers(len(example) - size) :]
                example = example[:size]
                pause = _join(parts[-1], example, rng) if joined else rng.uniform(60, 200)
                start = parts[-1][-1, seconds] + pause if parts else 0
                example[:, seconds] += start - example[0, seconds]
                parts.append(example)
                room -= len(example)
            yield np.concatenate(parts)


def _join(earlier: np.ndarray, later: np.ndarray, rng: np.random.Generator) -> float:
    """Make two examples follow each other, and give the seconds between them."""
    pause = float(np.clip(earlier[-1, COLUMNS["held"]] * rng.uniform(1, 1.6), 0.25, 3))
    for example, column in ((earlier, COLUMNS["until"]), (later, COLUMNS["since"])):
        example[example[:, column] == SILENCE, column] = pause
    later[0, COLUMNS["start"]] = 0
    later[0, len(COLUMNS) + list(HEADS).index("gap")] = np.nan
    return pause


def _varied(take: Take, rng: np.random.Generator) -> Take:
    """Some of a real take, in another key and at another tempo."""
    first = rng.integers(max(1, len(take.presses) - 250)) * (rng.random() < 0.85)
    presses, pace = take.presses[first : first + 400].copy(), np.exp(rng.normal(0, 0.13))
    presses["seconds"] *= pace
    presses["held"] *= pace * np.exp(rng.normal(0, 0.08, len(presses)))
    presses["pitch"] += rng.integers(-6, 7)
    clock = Clock(take.clock.seconds * pace, take.clock.ticks)
    return replace(
        take, presses=presses, pedal=take.pedal * pace, clock=clock, click=take.click and clock
    )


def labelled(
    take: Take, hints: str, rng: np.random.Generator, *, exact: bool = False, unit: bool = True
) -> np.ndarray:
    """A take as an example, with one of `HINTS`."""
    p, pulse, kind = take.presses, take.pulse, PULSES.index(take.pulse)
    velocity = np.clip(p["velocity"], 1, 127).round()
    keys = Keystrokes(p["pitch"], p["drum"], p["seconds"], np.maximum(p["held"], 0.02), velocity)
    table, order = note_features(keys, take.pedal)
    p, held = p[order], keys.held[order]
    if rng.random() < LYRICS_SHARE:
        sung = np.where(p["lyric"][:, :1] > 0, p["lyric"], np.nan)
        table = with_columns(table, **dict(zip(LYRIC, sung.T, strict=True)))

    # Onsets never go back: a grace note waits for the other hand, and filling stays put.
    filling = p["role"] == FILLING
    onset = np.minimum.accumulate(np.where(filling, 1 << 60, p["onset"])[::-1])[::-1]
    onset = np.maximum.accumulate(np.where(filling, onset[0], onset))
    period = log_periods(take.clock, onset, pulse.beat, max(pulse.length, 4 * pulse.beat))
    has_value = (p["role"] == WRITTEN) & (p["value"] > 0) & ~p["drum"]
    known_unit = unit and hints == "nothing" and take.metre.lower in labels.UNITS
    asked = {
        "metre": kind * len(LOG_PERIODS) + nearest(LOG_PERIODS, period),
        "unit": labels.UNITS.index(take.metre.lower) if known_unit else np.nan,
        "gap": nearest(labels.GAPS, np.diff(onset, prepend=onset[0])),
        "place": labels.FIRST_PLACE[kind] + nearest(pulse.places, onset % pulse.length),
        "role": p["role"],
        "hand": np.where(filling | (p["hand"] == 0), np.nan, p["hand"] - 1),
        "value": np.where(has_value, nearest(labels.VALUES, p["value"]), np.nan),
        "swing": take.swung,
    }
    given = {"is_pulse": kind, "is_period": period}
    if hints == "nothing":
        given = {"is_pulse": kind} if rng.random() < 0.08 else {}
        if take.click and take.clock is not take.click and rng.random() < (0.8 if exact else 0.4):
            quarters = take.metre.length / pulse.beats / QUARTER
            given = {
                "is_quarter": log_periods(take.click, onset, pulse.beat, pulse.beat)
                - np.log(quarters)
            }
    elif hints == "metre":
        smooth = period if rng.random() < 0.7 else np.median(period)
        error = rng.uniform(0.01, 0.1) * rubato.wander(p["seconds"], rng.uniform(4, 30), rng)
        given["is_period"] = smooth + error
        if rng.random() < 0.1:
            del given["is_pulse"]
    else:
        beats = _click(take, onset, period, rng)
        at, end = (beats.to_ticks(p["seconds"] + after) / pulse.beat for after in (0, held))
        given |= {"held_beats": end - at, "in_beat": at % 1, "in_bar": at % pulse.beats}
        if rng.random() < 0.35:
            del given["in_bar"], given["is_pulse"]
    targets = [np.broadcast_to(asked[head], len(p)) for head in HEADS]
    return np.column_stack([with_columns(table, **given), *targets]).astype(np.float32)


def log_periods(clock: Clock, onset: np.ndarray, beat: int, reach: int) -> np.ndarray:
    """Of the beat around each onset, as a mean over `reach` ticks on either side."""
    ends = clock.ticks[0], clock.ticks[-1]
    before, after = (np.clip(np.clip(onset, *ends) + way * reach, *ends) for way in (-1, 1))
    return np.log((clock.to_seconds(after) - clock.to_seconds(before)) / (after - before) * beat)


def _click(take: Take, onset: np.ndarray, period: np.ndarray, rng: np.random.Generator) -> Clock:
    """The beat that was played to, or else somebody's taps."""
    if take.click:
        return take.click
    ticks = take.pulse.beat * np.arange(
        onset[0] // take.pulse.beat, onset[-1] // take.pulse.beat + 2.0
    )
    error = min(rng.choice([0.002, 0.006, 0.03], p=[0.5, 0.35, 0.15]), 0.05 * np.exp(period.min()))
    times = take.clock.to_seconds(ticks) + error * np.clip(rng.standard_t(4, len(ticks)), -6, 6)
    return Clock(np.maximum.accumulate(times) + 1e-4 * np.arange(len(ticks)), ticks)
