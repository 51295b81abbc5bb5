"""Names the temperament of a profile, and says how far to trust the name."""

from collections.abc import Sequence

import numpy as np

from midi2score.temperament.catalogue import BUILT_IN, PITCH_CLASSES, A
from midi2score.temperament.fitting import Candidate, Fit, NameChoice
from midi2score.temperament.profile import Profile
from midi2score.temperament.result import Identification, Match, PitchClass, Verdict

DECISIVE = 3.0  # nats of misfit: odds of 20 to 1
HEARD_SECONDS = 0.25  # of evidence, for a pitch class to count as heard
FEWEST_HEARD = 6  # pitch classes; with fewer, some temperament at some pitch always fits
FURTHEST_CENTS = 3.0  # about as far as the well temperaments lie from equal temperament


def judge(namings: Sequence[NameChoice], candidates: Sequence[Candidate]) -> Identification:
    """Choose the likeliest naming of the notes, and rank the candidates under it."""
    temperaments = [candidate.temperament for candidate in candidates]
    chosen = min(namings, key=lambda naming: naming.cost(candidates))
    ranking = chosen.ranking(temperaments)
    best, profile = ranking[0], chosen.profile
    elsewhere = [fit for n in namings if n is not chosen for fit in n.ranking(temperaments)]
    close = [fit for fit in ranking[1:] + elsewhere if fit.misfit < best.misfit + DECISIVE]
    rivals = [fit for fit in close if fit.temperament is not best.temperament]

    verdict, warnings = _verdict(profile, best, rivals)
    if verdict != "thin":
        warnings += _better_outside([chosen] if verdict != "no-fit" else namings, best)
    offset = best.offset
    if verdict in ("thin", "no-fit") and profile.seconds[A] >= HEARD_SECONDS:
        offset = float(profile.cents[A])  # no temperament to go by, so A itself is the reference
    return Identification(
        verdict,
        tuple(Match(fit.temperament.name, fit.distance, fit.temperament.cents) for fit in ranking),
        chosen.grid_a4 * 2 ** (offset / 1200),
        tuple(fit.a4 for fit in close if fit.temperament is best.temperament),
        tuple(_pitch_class(profile, index, offset) for index in range(12)),
        tuple(warnings),
    )


def _verdict(profile: Profile, best: Fit, rivals: Sequence[Fit]) -> tuple[Verdict, list[str]]:
    heard = np.count_nonzero(profile.seconds >= HEARD_SECONDS)
    if heard < FEWEST_HEARD:
        return "thin", [
            f"the evidence is too thin: {heard} of the 12 pitch classes were heard clearly and "
            f"{FEWEST_HEARD} are needed; try a longer or slower passage"
        ]
    if best.distance > FURTHEST_CENTS:
        return "no-fit", [
            f"no candidate fits: the nearest, {best.temperament.name}, "
            f"is {best.distance:.1f} cents away"
        ]
    if rivals:
        rival = min(rivals, key=lambda fit: fit.misfit)
        same_pitch = abs(np.log2(rival.a4 / best.a4)) < 1 / 24
        where = "" if same_pitch else f" if A4 is {rival.a4:.0f} Hz; --a4 would rule on that"
        return "close", [f"a close call: {rival.temperament.name} fits about as well{where}"]
    return "clear", []


def _better_outside(namings: Sequence[NameChoice], best: Fit) -> list[str]:
    """Point to a built-in temperament that was no candidate and fits clearly better."""
    fits = (naming.fit(temperament) for naming in namings for temperament in BUILT_IN.values())
    outsider = min(fits, key=lambda fit: fit.misfit)
    if outsider.misfit > best.misfit - DECISIVE or outsider.distance > FURTHEST_CENTS:
        return []
    name = outsider.temperament.name
    return [f"{name} fits better ({outsider.distance:.1f} cents away); try --candidate {name}"]


def _pitch_class(profile: Profile, index: int, offset: float) -> PitchClass:
    if not profile.notes[index]:
        return PitchClass(PITCH_CLASSES[index], None, None, 0.0, 0)
    return PitchClass(
        PITCH_CLASSES[index],
        float(profile.cents[index] - offset),
        float(profile.precision[index] ** -0.5),
        float(profile.seconds[index]),
        int(profile.notes[index]),
    )
