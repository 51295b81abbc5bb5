"""Measure the whole voice stage on held-out music, as the referee would."""

from dataclasses import replace
from itertools import islice

import numpy as np

from midi2score.voices.deciding import Request, decide
from midi2score.voices.passage import measure_touch
from training.voices import music
from training.voices.examples import Take

# The kinds whose scores show the printed staff have the larger share.
SHARES = {"piano": 0.25, "keyboard": 0.3, "song": 0.45}
TAKES = 100  # for each player


def held_out_takes(pool: music.Pool, count: int = TAKES) -> dict[str, list[Take]]:
    """The same takes each time: by a sequencer, by a simulated pianist, and by real ones."""

    def drawn(shares: dict[str, float], player: str, count: int) -> list[Take]:
        return list(islice(music.takes(pool, np.random.default_rng(0), shares, {player: 1}), count))

    return {
        "sequenced": drawn(SHARES, "sequencer", count),
        "played": drawn(SHARES, "pianist", count),
        "real": drawn({"real": 1}, "pianist", count // 4),
    }


def figures(take: Take, layout: str = "merged") -> dict[str, float]:
    """Per cent of the bars that are all right, of the notes, and of the links within voices."""
    notes, written = take.passage, take.written
    given = notes if layout == "hands" else replace(notes, hand=np.zeros_like(notes.hand))
    touch = measure_touch(notes, live=take.live)
    decided = decide(given, take.bars, touch, Request(layout))
    if written is None:
        return {"hand": 100 * np.mean(decided.hand ^ decided.crossed == notes.hand)}
    # A score that hides its crossings tells only the hand.
    crossed = decided.crossed & (take.kind != "piano")
    staff, value = decided.hand ^ crossed == written["staff"], decided.value == written["value"]
    bar = take.bars.bar_of(notes.onset)
    true = _links(notes.onset, 4 * written["hand"] + written["voice"])
    found = _links(notes.onset, 4 * decided.hand + decided.voice)
    return {
        "clean": 100 - 100 * len(set(bar[~(staff & value)])) / len(set(bar)),
        "staff": 100 * staff.mean(),
        "value": 100 * value.mean(),
        "voices": 200 * len(true & found) / (len(true) + len(found)),
    }


def _links(onset: np.ndarray, voice: np.ndarray) -> set[tuple[int, int]]:
    """Between neighbours in a chord, and between the top notes of a voice's successive chords."""
    rows = np.argsort(voice, kind="stable")
    in_chord = (np.diff(voice[rows]) == 0) & (np.diff(onset[rows]) == 0)
    tops = rows[np.append(~in_chord, True)]
    in_line = np.diff(voice[tops]) == 0
    return {
        *zip(rows[:-1][in_chord], rows[1:][in_chord], strict=True),
        *zip(tops[:-1][in_line], tops[1:][in_line], strict=True),
    }


def mean_figures(takes: dict[str, list[Take]], layout: str = "merged") -> dict[str, float]:
    means = {}
    for name, some in takes.items():
        rows = [figures(take, layout) for take in some]
        means |= {f"{name} {figure}": np.mean([r[figure] for r in rows]) for figure in rows[0]}
    return means
