"""The way from a recording to its temperament."""

import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from pathlib import Path

from midi2score.errors import InputError, OptionError
from midi2score.system.resources import one_thread
from midi2score.temperament import fitting, partials, peaks
from midi2score.temperament.catalogue import BUILT_IN, PAPER, Temperament, to_cents
from midi2score.temperament.estimators import ESTIMATORS
from midi2score.temperament.judging import judge
from midi2score.temperament.matching import match
from midi2score.temperament.notes import grid_offset, transcribe
from midi2score.temperament.profile import gather
from midi2score.temperament.result import Identification
from midi2score.temperament.scala import read_scala
from midi2score.temperament.sound import stream

AnyPath = str | os.PathLike[str]
Named = AnyPath | Temperament

SHORTEST_SECONDS = 2.0
SILENCE = 10 ** (-90 / 20)  # of full scale: one step of 16-bit audio
# The share of the sure peaks that a MIDI file must explain; the rest are overtones and echoes. On
# the benchmark's recordings the right file explains 0.5 to 0.8, and other music 0.3 at most.
LEAST_AGREEMENT = 0.4
SURPRISING_CENTS = 20  # between the given and the measured reference pitch


@one_thread()
def identify(
    recording: AnyPath,
    *,
    a4: float | None = None,
    midi: AnyPath | None = None,
    candidates: Named | Iterable[Named] = "paper",
    rotations: bool = False,
    estimator: str = "stiff",
) -> Identification:
    """Measure the tuning of a harpsichord recording, and name the nearest temperament.

    `recording` is a WAV, FLAC, OGG or MP3 file. `a4` is the rough reference pitch in Hz, which
    settles which key is A. `midi` is a file in time with the recording, whose notes are measured
    in place of those we hear. Each of `candidates` is a name from `TEMPERAMENTS`, "paper" (the
    paper's six), "all", a Scala file or a `Temperament`; `rotations` also tries each on the other
    eleven keys. `estimator` is "stiff", "median" or "line".

    Raises InputError where there is no note to measure, and OptionError for a bad option.
    """
    _check(a4, estimator)
    choices = fitting.distinct_candidates(_resolve(candidates), rotations)
    performance = None
    if midi is not None:
        from midi2score.midi import read

        try:
            performance = read(Path(midi))
        except InputError as error:
            raise InputError(f"{midi}: {error}") from error

    path = Path(recording)
    heard = _listen(path)
    offset = grid_offset(heard)
    transposition, warnings = None, []
    if performance is None:
        notes = transcribe(heard, offset)
    else:
        notes, transposition, agreement = match(performance.notes, heard, offset)
        if agreement < LEAST_AGREEMENT:
            raise InputError(
                f"{midi}: its notes explain only {agreement:.0%} of what is heard in {path}; "
                "it must be the same music, in time with the recording"
            )
        warnings += [f"{midi}: {repair}" for repair in performance.repairs]
    measured = partials.measure_notes(stream(path, partials.RATE), notes, offset)
    profile = gather(notes, measured, ESTIMATORS[estimator])
    if not profile.notes.any():
        raise InputError(f"{path}: no steady notes were heard; is it noise, or speech?")

    if a4 is not None:
        transposition = round((to_cents(a4 / 440) - offset) / 100)
    namings = fitting.plausible_namings(profile, offset)
    if transposition is None:
        return judge(namings, choices)
    result = judge([fitting.naming(profile, offset, transposition)], choices)
    if a4 is not None:
        warnings += _doubts_about(a4, result, unaided=judge(namings, choices))
    return replace(result, warnings=(*warnings, *result.warnings))


def _check(a4: object, estimator: str) -> None:
    low, high = fitting.LOWEST_A4, fitting.HIGHEST_A4
    if a4 is not None and not (isinstance(a4, Real) and low <= float(a4) <= high):
        raise OptionError(f"a4 must be from {low:g} to {high:g} Hz, not {a4!r}")
    if estimator not in ESTIMATORS:
        raise OptionError(f"unknown estimator {estimator!r}; choose {', '.join(ESTIMATORS)}")


def _resolve(candidates: Named | Iterable[Named]) -> list[Temperament]:
    groups = {name: (each,) for name, each in BUILT_IN.items()}
    known = {"paper": PAPER, "all": tuple(BUILT_IN.values())} | groups
    found: list[Temperament] = []
    for each in (
        [candidates] if isinstance(candidates, str | os.PathLike | Temperament) else candidates
    ):
        if isinstance(each, Temperament):
            found.append(each)
        elif isinstance(each, str) and (name := "-".join(each.lower().split())) in known:
            found += known[name]
        elif os.fspath(each).lower().endswith(".scl") or os.path.isfile(each):
            found.append(read_scala(Path(each)))
        else:
            raise OptionError(
                f"unknown temperament {os.fspath(each)!r}; name a .scl file or {', '.join(known)}"
            )
    if not found:
        raise OptionError("there are no candidates to choose from")
    return found


def _listen(path: Path) -> peaks.Peaks:
    heard = peaks.find_peaks(stream(path, peaks.RATE))
    if heard.seconds < SHORTEST_SECONDS:
        raise InputError(
            f"{path}: too short at {heard.seconds:.1f} seconds; half a minute of music works well"
        )
    if heard.loudest < SILENCE:
        raise InputError(f"{path}: the recording is silent")
    return heard


def _doubts_about(a4: float, result: Identification, unaided: Identification) -> list[str]:
    """Warn where the recording speaks against the reference pitch that was given."""
    if abs(to_cents(result.a4 / a4)) > SURPRISING_CENTS:
        return [f"A4 was given as {a4:g} Hz, but the nearest note sounds at {result.a4:.1f} Hz"]
    much_nearer = unaided.ranking[0].distance < result.ranking[0].distance / 2
    if much_nearer and unaided.verdict == "clear" and not unaided.other_a4:
        return [
            f"A4 was given as {a4:g} Hz, but {unaided.temperament} "
            f"at {unaided.a4:.1f} Hz fits much better"
        ]
    return []
