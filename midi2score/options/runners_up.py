"""The readings that a stage nearly chose, as the options that would give them."""

from collections.abc import Iterator, Mapping, Sequence

from midi2score.model.guesses import RunnerUp
from midi2score.options.flags import command_line
from midi2score.options.values import fraction_of_whole

NEARLY_AS_LIKELY = 1 / 3  # the chance of a runner-up from which it gets a warning; a judgement

# By keyword, how a value is said. A runner-up belongs to the first guess that it changes.
GUESSES = {
    "key": "{}",
    "timing": "{} timing",
    "time_signature": "{}",
    "tempo": "{} a minute",
    "pickup": "pickup {}",
    "grid": "grid {}",
    "swing": "swing {}",
}


def typed(name: str, value: float) -> str:
    """An option's value, as its keyword takes it."""
    if name in ("pickup", "grid"):
        return fraction_of_whole(int(value)) if value else "none"
    return str(round(value) if name == "tempo" else value)


def keywords_of(rival: RunnerUp) -> dict[str, str]:
    said = {name: getattr(rival, name) for name in GUESSES}
    return {name: typed(name, value) for name, value in said.items() if value is not None}


def label_of(keywords: Mapping[str, str]) -> str:
    return ", ".join(GUESSES[name].format(value) for name, value in keywords.items())


def warnings(rivals: Sequence[RunnerUp]) -> Iterator[str]:
    """A line for the likeliest other reading of the rhythm, if it is close.

    A coarser grid gets none: it is a plainer page rather than another reading.

    >>> close = RunnerUp(probability=0.4, tempo=47.2, pickup=0)
    >>> list(warnings([close, RunnerUp(probability=0.1, tempo=94)]))
    ['another reading is nearly as likely: try --tempo 47 --pickup none']
    """
    readings = (rival for rival in rivals if rival.grid is None)
    best = max(readings, key=lambda rival: rival.probability, default=None)
    if best and best.probability >= NEARLY_AS_LIKELY and (flags := command_line(keywords_of(best))):
        yield f"another reading is nearly as likely: try {' '.join(flags)}"
