"""Stretches of the training music, played in many ways, as the network's inputs and answers."""

from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.voices.features import Layout, note_features, pair_features
from midi2score.voices.passage import BarTable, Passage, measure_touch
from midi2score.voices.relations import REMEMBERED, Relations
from midi2score.voices.values import value_choices
from training.simulate import touch
from training.voices.textures import SHOW_CROSSING, Texture

PLAYERS = {"sequencer": touch.sequencer, "pianist": touch.pianist, "pop": touch.pop_player}
UNKNOWN = -100  # an answer that is not asked for
ROW_NUMBERS = ("links", "before", "choice_row", "follower")  # the arrays that hold them

Example = dict[str, np.ndarray]


@dataclass(frozen=True)
class Take:
    """A stretch of music as it was played, sorted by onset, and as it is written."""

    passage: Passage  # with the true hands
    bars: BarTable
    live: bool
    kind: str  # as in `Texture`, or "real" for a real performance, of which only hands are known
    written: np.ndarray | None  # of `textures.NOTE`


def perform(texture: Texture, player: str, length: int, rng: np.random.Generator) -> Take:
    """About `length` notes of the texture, transposed, at a likely tempo."""
    start = rng.integers(-length // 4, max(1, len(texture.notes) - length // 2))
    notes = texture.notes[max(0, start) : start + length].copy()
    if player != "sequencer" or rng.random() < 0.85:  # a unison is one key
        notes = notes[np.diff(notes["onset"] * 128 + notes["pitch"], prepend=-1) != 0]
    notes["pitch"] += np.rint(rng.normal(0, 1.7)).astype(int).clip(-5, 5)
    end = (notes["onset"] + notes["value"]).max()
    bars = [bar for bar in texture.bars if bar.end > notes["onset"][0] and bar.start < end]
    bars[-1] = replace(bars[-1], length=max(bars[-1].length, end - bars[-1].start))
    table = BarTable.of(bars)
    usual_gap = np.median(np.diff(np.unique(notes["onset"]), append=end))
    # Music in short values is played with shorter gaps, but not in proportion.
    seconds = np.exp(rng.normal(np.log(0.27), 0.42)) * (2 * usual_gap / QUARTER) ** 0.55
    pace = np.clip(seconds / usual_gap, 0.15 / QUARTER, 2.5 / QUARTER)
    keys = PLAYERS[player](as_read(notes, table, pace, rng), rng)
    if player == "pianist":
        notes, keys = _with_slips(notes, keys, rng)
    held, sustained = keys.held / pace, keys.sustained / pace
    if player == "pianist" and rng.random() < 0.15:
        if rng.random() < 0.5:
            table = BarTable.of(_misjudged(bars, rng))
        elif (notes["onset"] % 2 == 0).all() and (notes["value"] % 2 == 0).all():
            times = rng.choice([1, 4])  # halves of the true values: halved, or doubled
            for name in ("onset", "value"):
                notes[name] = notes[name] * times // 2
            table = BarTable(*(column * times // 2 for column in vars(table).values()))
            held, sustained, pace = held * times / 2, sustained * times / 2, pace * 2 / times
    paces = np.full(len(notes), pace)
    passage = Passage(notes["pitch"], notes["onset"], held, paces, sustained, notes["hand"])
    return Take(passage, table, player == "pianist", texture.kind, notes)


def as_read(
    notes: np.ndarray, bars: BarTable, pace: float, rng: np.random.Generator
) -> touch.Written:
    """The notes as a player sees them, with a harmony for each bar or for each half."""
    bar, halves = bars.bar_of(notes["onset"]), 2 if rng.random() < 0.5 else 1
    span = bars.lengths[bar] // np.where(bars.lengths // bars.beats % 2, 1, halves)[bar]
    harmony_end = notes["onset"] + span - (notes["onset"] - bars.downbeats[bar]) % span
    return touch.Written(notes, pace, harmony_end)


def _with_slips(
    notes: np.ndarray, keys: touch.Keys, rng: np.random.Generator
) -> tuple[np.ndarray, touch.Keys]:
    """A few notes do not sound, and a few are brushed beside the right ones."""
    missed, brushed = rng.random((2, len(notes))) < rng.uniform(0, [[0.04], [0.015]])
    missed[0] = False
    rows = np.append(np.flatnonzero(~missed), np.flatnonzero(brushed))
    notes, held, extra = notes[rows], keys.held[rows], np.arange(len(rows)) >= np.sum(~missed)
    notes["pitch"][extra] += rng.choice([-2, -1, 1, 2], extra.sum())
    held[extra] = rng.uniform(0.02, 0.08, extra.sum())
    order = np.unique(notes["onset"] * 128 + notes["pitch"], return_index=True)[1]
    return notes[order], keys._replace(held=held[order], sustained=keys.sustained[rows][order])


def _misjudged(bars: list[Bar], rng: np.random.Generator) -> list[Bar]:
    """The bars that a beat tracker might find instead."""
    metre = Metre(int(rng.choice([2, 3, 4])), int(rng.choice([4, 4, 4, 2, 8])))
    start = bars[0].downbeat - int(rng.integers(0, metre.upper)) * metre.unit
    return [Bar(tick, metre.length, metre) for tick in range(start, bars[-1].end, metre.length)]


def excerpt(whole: Take, length: int, rng: np.random.Generator) -> Take:
    """About `length` notes of a real performance, transposed."""
    start = rng.integers(-length // 4, max(1, len(whole.passage) - length // 2))
    notes = whole.passage.take(slice(max(0, start), start + length))
    return replace(whole, passage=replace(notes, pitch=notes.pitch + rng.integers(-3, 4)))


def example(take: Take, layout: Layout) -> Example:
    """The network's inputs and the right answers. The first axis is by note, or by choice."""
    notes, written = take.passage, take.written
    held = measure_touch(notes, live=take.live)
    hand = notes.hand
    if layout == "hands":
        order = np.argsort(hand, kind="stable")
        notes, written, hand = notes.take(order), written[order], hand[order]
    else:
        notes = replace(notes, hand=np.zeros_like(hand))
    related = Relations(notes, take.bars, held)
    before, count = related.before, len(notes)
    choices = value_choices(related)

    unknown = np.full(count, UNKNOWN)
    printed = take.kind in SHOW_CROSSING
    merged = layout == "merged"
    staff = written["staff"] if printed else hand
    voice = unknown if written is None else written["voice"]
    # For each voice of the note's hand, which of the rows before it is that voice's last.
    owner = np.where(before.real & (hand[before.rows] == hand), voice[before.rows], -1)
    owned = owner.T[:, None] == np.arange(4)[:, None]
    last = np.where(owned.any(axis=2), owned.argmax(axis=2), -1)
    crossed = staff != hand
    right, short = np.zeros(len(choices.row), bool), np.zeros(count, bool)
    if written is not None:
        right = choices.value == written["value"][choices.row]
        short = written["value"] < related.room
    return {
        "notes": note_features(related, layout),
        "links": related.links.T,
        "groups": related.groups.T,
        "pairs": pair_features(before).transpose(1, 0, 2),
        "before": before.rows.T,
        "choices": choices.features,
        "choice_row": choices.row,
        "follower": choices.follower,
        "right": right,
        "voice": voice,
        "last": last,
        # The answers to `network.QUESTIONS`; and those of the rows before, as 1 and -1.
        "answers": np.column_stack(
            [
                hand if merged and written is not None else unknown,
                staff if merged and printed else unknown,
                hand if written is None else unknown,
                crossed if layout == "hands" and printed else unknown,
                unknown if merged else short,
            ]
        ),
        "answers_before": np.stack(
            [
                ((2 * s - 1)[before.rows] * before.real).T
                for s in (hand, staff, hand, crossed, short)
            ],
            2,
        )[:, :REMEMBERED].astype(np.float32),
    }


def join_examples(examples: list[Example]) -> Example:
    """Examples end to end."""
    moved, rows, groups = [], 0, 0
    for e in examples:
        links = {name: np.where(e[name] < 0, -1, e[name] + rows) for name in ROW_NUMBERS}
        moved.append(e | links | {"groups": e["groups"] + groups})
        rows, groups = rows + len(e["notes"]), groups + e["groups"].max(axis=0) + 1
    return {name: np.concatenate([e[name] for e in moved]) for name in moved[0]}
