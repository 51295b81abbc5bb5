"""Rewrite excerpts in textures that the scores have little of: keyboard figuration, pop, drums.

The harmony and the metre stay those of the score. Every probability here is a judgement.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import Pulse
from training.simulate.accompaniments import from_a_songbook
from training.simulate.beginners import for_a_beginner, made_up_piece
from training.simulate.excerpts import FEWEST_ONSETS, MOST_ONSETS, Excerpt
from training.simulate.harmony import ADDED_LINE, climb, disguised, new_notes, pitch_classes

KICK, SNARE, HAT, RIDE, CRASH, TOM = 36, 38, 42, 51, 49, 45
# Ways to break up a plain value: into how many steps, on which of them notes fall, and how often.
DIMINUTIONS = (
    (2, (0, 1), 5),
    (3, (0, 1, 2), 2.5),
    (4, (0, 3), 4),
    (4, (0, 2, 3), 3),
    (4, (0, 1, 2), 2),
    (4, (0, 1), 0.5),
    (4, (0, 1, 2, 3), 2),
    (5, (0, 1, 2, 3, 4), 0.7),
    (6, (0, 3, 4, 5), 1.5),
    (6, (0, 1, 2, 3, 4, 5), 1),
    (7, (0, 1, 2, 3, 4, 5, 6), 0.4),
    (8, (0, 7), 1.5),
    (8, (0, 6, 7), 1.5),
    (8, (0, 4, 5, 6, 7), 1),
    *((steps, tuple(range(steps)), 0.3) for steps in (9, 11, 13)),
)
QUICKEST_SECONDS = 0.06
# The odd metre that is made from another, and out of how many of its eighths.
ODD_METRES = {
    Metre(4, 4): (Metre(7, 8), 8),
    Metre(3, 4): (Metre(5, 4), 12),
    Metre(6, 8): (Metre(5, 8), 6),
}
ODD_SHARE = 0.07
# In log tempo. The pianists of train-hands play all their pieces slower than the scores say.
USUAL_SLOWING = 0.15
# Most scores have an editor's stock tempo, or none. Players go further from the middle.
USUAL_BAR_SECONDS, TEMPO_CONTRAST = 1.8, 0.7
# The scores have few scherzos and gigues. So many of those in threes get so long for each third.
QUICK_THREES_SHARE, QUICK_THREES_SECONDS = 0.27, (0.13, 0.34)
DISGUISED_SHARE = 0.1  # get other intervals, lest the network learn the scores by heart
SONGBOOK_SHARE = 0.22  # of the plain music
SWUNG_SHARES = (
    0.2,
    0.45,
)  # of the plain music that can swing: from scores, and from pop arrangements


class Probabilities(NamedTuple):
    """Of each way to rewrite an excerpt."""

    figured: float
    popularised: float
    diminutions: tuple[float, ...]  # of none, of one, and so on


FOR_RHYTHM = Probabilities(0.1, 0.08, (0.76, 0.14, 0.07, 0.03))
FOR_BARS = Probabilities(0.22, 0.07, (0.75, 0.17, 0.08))
LIGHTLY = Probabilities(0, 0.03, (1,))


def vary(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """The excerpt as it is or in a new texture, at a new tempo and pitch."""
    way = rng.choice([-0.7, 0, 1], p=[0.13, 0.67, 0.2]) * (not excerpt.popular)
    slowing = rng.normal(0, 0.2) + way * rng.uniform(0.3, 0.85)
    if (parts := _in_plain_threes(excerpt)) and rng.random() < QUICK_THREES_SHARE:
        usual = np.median(excerpt.period_at(excerpt.notes["onset"])) / parts
        slowing = rng.uniform(*np.log(QUICK_THREES_SECONDS)) - np.log(usual)
    return _rewritten(excerpt, slowing, FOR_RHYTHM, rng)


def _in_plain_threes(excerpt: Excerpt) -> int:
    """If it moves in threes of notes that are seldom more than halved, how many make a beat."""
    pulse, gaps = excerpt.pulse, np.diff(np.unique(excerpt.notes["onset"]))
    parts = 3 if pulse.compound else int(pulse.beats == 3)
    return parts * (np.sum(2 * parts * gaps < pulse.beat) < len(gaps) / 5)


def vary_lightly(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Like `vary`, but so that its values and tempo still tell how it was written."""
    slowing, spread = (0, 0.1) if excerpt.popular else (USUAL_SLOWING, 0.36)
    return _rewritten(excerpt, rng.normal(slowing, spread), LIGHTLY, rng)


def top_line(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """The tune alone, as a band plays it in unison."""
    notes = excerpt.notes[excerpt.notes["line"] == excerpt.notes["line"].min()]
    tune = replace(excerpt, notes=notes)
    return _for_one_keyboard(_at_tempo(tune, rng.normal(-0.1, 0.2), rng), rng)


def vary_for_bars(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Like `vary_lightly`, but with the tempos and the figuration of solo keyboard music."""
    if excerpt.popular:
        return vary_lightly(excerpt, rng)
    bar = np.median(excerpt.period_at(excerpt.notes["onset"])) * excerpt.pulse.beats
    further = rng.uniform(0, TEMPO_CONTRAST) * np.log(bar / USUAL_BAR_SECONDS)
    slowing = rng.normal(USUAL_SLOWING + further, 0.42)
    return _rewritten(excerpt, slowing, FOR_BARS, rng)


def simplify(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt | None:
    """A plain accompaniment or an easy arrangement, perhaps swung, if the music allows."""
    rewrite = from_a_songbook if rng.random() < SONGBOOK_SHARE else for_a_beginner
    if not (plain := rewrite(excerpt, rng)):
        return None
    if rng.random() < SWUNG_SHARES[excerpt.popular]:
        plain = _swing(plain, rng)
    return _for_one_keyboard(plain, rng)


def make_up(rng: np.random.Generator) -> Excerpt:
    """An easy piece that is in none of the scores."""
    plain = made_up_piece(rng)
    return _for_one_keyboard(_swing(plain, rng) if rng.random() < SWUNG_SHARES[0] else plain, rng)


def _swing(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """With late off-beats, and some of the tune's beats taken early, if it moves in eighths."""
    notes, eighth = excerpt.notes.copy(), QUARTER // 2
    onsets, end = np.unique(notes["onset"]), notes["onset"] + notes["value"]
    if (
        excerpt.metre != Metre(4, 4)
        or (onsets % eighth).any()
        or np.mean(onsets % QUARTER > 0) < 0.15
    ):
        return excerpt
    free = ~np.isin(notes["onset"] - eighth, onsets) & (notes["onset"] % QUARTER == 0)
    chosen = rng.random(len(onsets))[onsets.searchsorted(notes["onset"])] < rng.uniform(0, 0.4)
    notes["onset"] -= eighth * (free & chosen & (notes["line"] == 0) & (notes["onset"] > 0))
    notes["onset"], end = (
        t + (t % QUARTER == eighth) * (QUARTER // 6) for t in (notes["onset"], end)
    )
    notes["value"] = end - notes["onset"]
    return replace(excerpt, notes=notes, swung=True, periods=excerpt.periods.clip(0.3, 0.75))


def _rewritten(
    excerpt: Excerpt, log_slowing: float, probabilities: Probabilities, rng: np.random.Generator
) -> Excerpt:
    excerpt, draw = _at_tempo(excerpt, log_slowing, rng), rng.random()
    if draw < probabilities.figured and not excerpt.popular:
        excerpt = _figurate(excerpt, rng)
    elif draw > 1 - probabilities.popularised and excerpt.pulse.beats > 2 and not excerpt.popular:
        excerpt = _popularise(excerpt, rng)
    excerpt = _make_playable(_in_odd_metre(excerpt, rng), rng)
    if not (excerpt.swung or excerpt.notes["drum"].all()):
        for _ in range(rng.choice(len(probabilities.diminutions), p=probabilities.diminutions)):
            excerpt = _diminish(excerpt, rng)
    return _for_one_keyboard(excerpt, rng)


def _at_tempo(excerpt: Excerpt, log_slowing: float, rng: np.random.Generator) -> Excerpt:
    usual = np.median(excerpt.period_at(excerpt.notes["onset"]))
    periods = np.clip(excerpt.periods, usual / 1.6, usual * 1.8) if rng.random() < 0.5 else [usual]
    periods = np.clip(np.multiply(periods, np.exp(log_slowing)), 0.15, 3.8)
    return replace(excerpt, periods=periods, tempo_ticks=excerpt.tempo_ticks[: len(periods)])


def _in_odd_metre(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Now and then, bars of five or seven: the scores have few, so the ends of others are cut."""
    if excerpt.metre not in ODD_METRES or rng.random() > ODD_SHARE or excerpt.swung:
        return excerpt
    metre, eighths = ODD_METRES[excerpt.metre]
    span, scale = eighths * QUARTER // 2, Pulse.of(metre).length // metre.length
    notes = excerpt.notes[excerpt.notes["onset"] % span < metre.length].copy()
    if len(np.unique(notes["onset"])) < FEWEST_ONSETS:
        return excerpt
    bar, within = np.divmod(notes["onset"], span)
    notes["onset"] = scale * (bar * metre.length + within)
    notes["value"] = scale * np.minimum(notes["value"], metre.length - within)
    period = np.median(excerpt.periods) * QUARTER / excerpt.pulse.beat / scale
    return replace(
        excerpt, notes=notes, metre=metre, tempo_ticks=np.zeros(1), periods=np.array([period])
    )


def _for_one_keyboard(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """In another key, and perhaps with a line in octaves."""
    notes = excerpt.notes.copy()
    if rng.random() < 0.15:
        doubled = notes[(notes["line"] == rng.choice(notes["line"])) & ~notes["drum"]]
        doubled["pitch"] += np.where(doubled["pitch"].mean() < 60, -12, 12) if len(doubled) else 0
        notes = np.concatenate([notes, doubled])
    if rng.random() < DISGUISED_SHARE and not notes["drum"].any():
        notes["pitch"] = disguised(notes, rng)
    notes["pitch"] += rng.integers(-7, 8) * ~notes["drum"]
    # One key plays a unison once. Grace notes keep their order.
    rank = np.where(notes["value"] > 0, len(notes) + notes["pitch"], np.arange(len(notes)))
    _, rows = np.unique(notes["onset"] * 2 * (len(notes) + 200) + rank, return_index=True)
    notes = notes[rows]
    last = np.unique(notes["onset"])[: MOST_ONSETS + 60][-1]
    return replace(excerpt, notes=notes[notes["onset"] <= last])


def _make_playable(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    onsets = np.unique(excerpt.notes["onset"])
    gaps = np.diff(onsets) / excerpt.pulse.beat * excerpt.period_at(onsets[:-1])
    quick, middling = np.quantile(gaps, [0.15, 0.5]) if len(gaps) else (1, 1)
    playable = max(1, rng.uniform(1, 1.5) * QUICKEST_SECONDS / quick) * min(1, 1.1 / middling)
    return replace(excerpt, periods=excerpt.periods * playable)


def _diminish(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Break notes of one value into one quick figure, mostly at the same places in the bar."""
    notes, pulse = excerpt.notes, excerpt.pulse
    value = rng.choice(notes["value"])
    probabilities = np.array([probability for *_, probability in DIMINUTIONS])
    steps, places, _ = DIMINUTIONS[
        rng.choice(len(probabilities), p=probabilities / probabilities.sum())
    ]
    step = value / steps
    if (
        value not in (QUARTER // 4, QUARTER // 2, QUARTER)
        or not (step in pulse.phases or (steps > 8 and value == pulse.beat))
        or step / pulse.beat * np.median(excerpt.periods) < QUICKEST_SECONDS
    ):
        return excerpt
    _, place = np.unique(notes["onset"] % pulse.length, return_inverse=True)
    _, onset = np.unique(notes["onset"], return_inverse=True)
    probability = np.where(rng.random(place.max() + 1) < 0.35, rng.uniform(0.15, 0.9), 0.04)[place]
    chosen = (rng.random(onset.max() + 1)[onset] < probability) & (notes["value"] == value)
    chosen &= notes["onset"] % value == 0
    if rng.random() < 0.75:
        chosen &= notes["line"] == rng.choice(notes["line"][notes["value"] == value])
    figure = np.repeat(notes[chosen], len(places))
    count = np.count_nonzero(chosen)
    contour = np.cumsum(rng.choice([-4, -2, -1, 0, 1, 2, 3], len(places)))
    figure["onset"] += np.rint(np.tile(places, count) * step).astype(int)
    figure["value"] = np.tile(np.diff(places, append=steps), count) * step
    figure["pitch"] += np.tile(contour - contour[0], count) * ~figure["drum"]
    figure["signs"], figure["lyric"] = 0, 0
    return replace(excerpt, notes=np.concatenate([notes[~chosen], figure]))


def _figurate(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Run even notes through all of the excerpt, or through some of its phrases."""
    pulse, notes = excerpt.pulse, excerpt.notes
    period = np.median(excerpt.periods)
    divisions = np.array([3, 6, 12] if pulse.compound else [2, 3, 4, 6, 8])
    liking = np.array([1, 1, 0.05] if pulse.compound else [0.7, 0.4, 2, 0.2, 0.4])
    liking = liking * np.exp(-2 * np.log(period / divisions / 0.15) ** 2) + 1e-9
    whole = rng.random() < 0.55
    phrase = pulse.length * (64 if whole else rng.choice([1, 2, 4, 8]))
    notes = notes[notes["onset"] <= notes["onset"][0] + pulse.beat * (130 if period > 0.4 else 240)]
    for _ in range(1 if whole else 2):
        step = pulse.beat // rng.choice(divisions, p=liking / liking.sum())
        active = whole | (rng.random(notes["onset"].max() // phrase + 1) < 0.35)
        line = _running_line(notes[notes["line"] != ADDED_LINE], excerpt, step, rng)
        line = line[active[np.minimum(line["onset"] // phrase, len(active) - 1)]]
        grid = rng.choice([step, 2 * step if pulse.beat % (2 * step) == 0 else step, pulse.beat])
        grid = QUARTER // 2 if rng.random() < 0.08 else grid
        gone = (notes["onset"] % grid > 0) | (notes["line"] == ADDED_LINE) | (notes["value"] == 0)
        if len(lines := np.unique(notes["line"])) > 1:
            gone |= np.isin(notes["line"], rng.permutation(lines)[: rng.integers(1, len(lines))])
        kept = notes[~(gone & active[notes["onset"] // phrase])]
        if not np.any(kept["value"][kept["line"] != ADDED_LINE]):
            break
        notes = np.concatenate([kept, line])
    return replace(excerpt, notes=notes[np.argsort(notes["onset"], kind="stable")])


def _running_line(
    notes: np.ndarray, excerpt: Excerpt, step: int, rng: np.random.Generator
) -> np.ndarray:
    pulse = excerpt.pulse
    half_bar = pulse.length // 2 if pulse.beats % 2 == 0 else pulse.length
    spans = [pulse.beat, pulse.beat, half_bar, pulse.length, QUARTER // 2]
    span = rng.choice([s for s in spans if s % step == 0 and 3 <= s // step <= 16] or [half_bar])
    size = span // step
    onset = np.arange(notes["onset"].min() // span * span, notes["onset"].max() + 1, step)
    group, place = onset // span, onset % span // step
    motif = rng.choice(4, group[-1] + 1, p=rng.dirichlet([1.5, 0.6, 0.3, 0.3]))[group]
    broken_chords = rng.random() < 0.5
    turns = np.cumprod(np.where(rng.random((4, size)) < rng.uniform(0.1, 0.6), -1, 1), axis=1)
    moves = turns * rng.choice([1, 2, 3], (4, size), p=[0.78, 0.15, 0.07]) * rng.choice([-1, 1])
    contour = np.cumsum(moves, axis=1) - moves[:, :1]
    if broken_chords:
        harmony = max(span, rng.choice([pulse.beat, half_bar, pulse.length]))
        classes = pitch_classes(notes, harmony, 3)[onset // harmony]
        contour = np.abs(contour) if rng.random() < 0.6 else contour
        start = rng.integers(40, 72)
    else:
        classes = pitch_classes(notes, 2 * pulse.length, 7)[onset // (2 * pulse.length)]
        guide = notes[notes["line"] == rng.choice(notes["line"])]
        start = guide["pitch"][
            np.maximum(np.searchsorted(guide["onset"], group * span, "right") - 1, 0)
        ]
    # Figures often lead up to the beat instead of starting from it.
    if not broken_chords and rng.random() < 0.4:
        start, motif, place = np.roll(start, 1), np.roll(motif, 1), np.roll(place, 1)
    line = new_notes(climb(classes, start, contour[motif, place]), onset, step)
    if rng.random() < 0.15:
        line["value"] = np.where(place < rng.integers(1, 4), span - place * step, step)
    return line[(onset % span > 0) | (rng.random() < 0.8)]


def _popularise(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """A syncopated tune, repeated chords and bass, and drums: one or more of the three."""
    pulse, notes = excerpt.pulse, excerpt.notes
    swung = not pulse.compound and rng.random() < 0.2
    period = np.exp(rng.uniform(np.log(0.34), np.log(0.95))) * (1.3 if pulse.compound else 1)
    step = QUARTER // (4 if not (swung or pulse.compound) and period > rng.uniform(0.3, 0.8) else 2)
    slots = np.arange(pulse.length, notes["onset"].max() + 1, step)[:1200]
    if len(slots) < 32:
        return excerpt
    weak = np.where(slots % pulse.beat == 0, 0, np.where(slots % (QUARTER // 2) == 0, 1, 2))

    def pattern(probabilities: tuple[float, float, float], downbeat: float = 0.9) -> np.ndarray:
        probability = np.where(slots % pulse.length == 0, downbeat, np.array(probabilities)[weak])
        cycle = pulse.length // step * rng.integers(1, 3)
        dice = np.resize(rng.random(cycle), len(slots))
        dice = np.where(rng.random(len(slots)) < rng.uniform(0, 0.25), rng.random(len(slots)), dice)
        return slots[dice < probability]

    layers = []
    band = rng.choice(["keys", "drums", "both"], p=[0.3, 0.2, 0.5])
    if band != "drums":
        tune = notes[(notes["line"] == notes["line"].min()) & (notes["onset"] % step == 0)]
        tune = tune[tune["value"] > 0]
        pushed = (tune["onset"] % pulse.beat == 0) & (rng.random(len(tune)) < rng.uniform(0, 0.5))
        tune["onset"] -= step * (
            pushed & (np.diff(tune["onset"], prepend=tune["onset"][:1]) > step)
        )
        layers += [tune] * (rng.random() < 0.6)
        harmony = pulse.length // (2 if pulse.beats == 4 and rng.random() < 0.3 else 1)
        chords = pitch_classes(notes, harmony, 3)
        for onset, start, rungs in (
            (pattern((rng.uniform(0.4, 1), rng.uniform(0.1, 0.6), 0.15)), 57, (0, 1, 2)),
            (pattern((rng.uniform(0.1, 0.7), 0.2, 0.05), 1), 38, (0,)),
        ):
            value = np.diff(onset, append=slots[-1] + pulse.beat)
            for rung in rungs:
                pitch = climb(chords[onset // harmony], start, np.full(len(onset), rung))
                layers.append(new_notes(pitch, onset, value, ADDED_LINE + (start < 50)))
    if band != "keys":
        backbeat = slots[(weak == 0) & (slots % pulse.length // pulse.beat % 2 == 1)]
        fills = slots[np.repeat(rng.random(len(slots)) < 0.06, 8)[: len(slots)]]
        for pitch, onset in (
            (
                rng.choice([HAT, RIDE]),
                pattern((0.95, rng.choice([0.1, 0.95, 0.95]), rng.random() ** 3)),
            ),
            (
                KICK,
                np.setdiff1d(
                    pattern((0.6, 0.3, 0.12), 0.97), backbeat if rng.random() < 0.7 else []
                ),
            ),
            (SNARE, backbeat[rng.random(len(backbeat)) < rng.choice([0.4, 0.97, 0.97])]),
            (SNARE, pattern((0.05, 0.4 * rng.random(), 0.6 * rng.random()), 0.02)),
            (rng.choice([TOM, SNARE]), fills),
            (
                SNARE,
                fills[(rng.random(len(fills)) < 0.2) & (period / QUARTER * step > 0.13)]
                + step // 2,
            ),
            (CRASH, slots[slots % (4 * pulse.length) == pulse.length]),
        ):
            layers.append(new_notes(np.full(len(onset), pitch), onset, step, drum=True))
    notes = np.concatenate(layers)
    notes["signs"], notes["fermata"] = 0, False
    if swung:
        notes = notes[notes["onset"] % step == 0]
        notes["onset"] += (notes["onset"] % QUARTER == step) * (QUARTER // 6)
    return replace(
        excerpt,
        notes=notes,
        tempo_ticks=np.zeros(1),
        periods=np.array([period]),
        popular=True,
        swung=swung,
    )
