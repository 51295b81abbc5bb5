"""Measure the finding of bars on held-back works, in the states in which files come.

    python -m training.metre.measure DATA/train{,-piano,-keyboard,-pop,-drums}

`metre` is the share of notes under the right upper figure, `bars` the F1 of the notes on
downbeats, and `overruled` the share of pieces whose stated bars are given up. Songs are also
measured without their lyrics. Last comes how often each metre is found where none is stated.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from midi2score.model.signatures import Metre
from midi2score.rhythm.metre.claims import Claim, judge, plainly_right
from midi2score.rhythm.metre.evidence import (
    DOWNBEATS,
    EIGHTH,
    EIGHTH_OF,
    LENGTHS,
    METRE_OF,
    METRES,
    weigh_places,
)
from midi2score.rhythm.metre.features import EARLY
from training.metre import excerpts
from training.metre.excerpts import Barred

BARS = 64  # of each piece
SLIPS = 3  # planted in each, one at a time
RARE_WHEN_DOUBLED = (Metre(3, 4), Metre(6, 8))
LATE_BARS = 8  # a late one is followed by fewer
UPPERS = np.array([metre.upper for metre in METRES])[METRE_OF]

Case = tuple[str, Barred, np.ndarray, Claim]


def cases(music: list[Barred]) -> Iterator[Case]:
    """Each piece with its own bars stated, with a slip in them, with 4/4, and with nothing."""
    random = np.random.default_rng(0)
    for whole in music:
        metre, piece = excerpts.usual_metre(whole), _opening(whole)
        if piece.places.min() < 0:
            continue
        chances = _chances(piece)
        yield "no metre", piece, chances, Claim(barline=0)
        yield "default 4/4", piece, chances, Claim(metre=Metre(4, 4), barline=0, stated=True)
        if piece.sung:
            song = replace(piece, kind="song")
            yield "with lyrics", song, chances, Claim(barline=0)
            yield "without lyrics", song, _chances(replace(song, sung=None)), Claim(barline=0)
        binding = metre not in (Metre(4, 4), Metre(2, 4))
        own = Claim(metre=metre, binding=binding, barline=-EIGHTH_OF[piece.places[0]], stated=True)
        if np.array_equal(_stated(own, len(piece.places)), piece.places):
            yield "right bars", piece, chances, own
            if own.barline:
                yield "upbeat at zero", piece, chances, replace(own, barline=0)
            for _ in range(SLIPS):
                if (slipped := excerpts.with_slip(piece, random)) is not piece:
                    astray = np.sum(_stated(own, len(slipped.places)) != slipped.places)
                    late = astray < LATE_BARS * metre.length // EIGHTH
                    yield "late slip" if late else "slip", slipped, _chances(slipped), own


def _opening(music: Barred) -> Barred:
    length = LENGTHS[METRES.index(excerpts.usual_metre(music))]
    first, last = (music.notes.onset[[0, -1]] + EARLY).astype(int)
    return excerpts.cut(music, first, min(BARS * length, last + 1 - first))


def _chances(music: Barred) -> np.ndarray:
    seconds = np.full(len(music.places), music.eighth_seconds)
    return weigh_places(music.notes, music.pedal, seconds, music.sung)


def _stated(claim: Claim, count: int) -> np.ndarray:
    row = METRES.index(claim.metre)
    return DOWNBEATS[row] + (np.arange(count) - claim.barline) % LENGTHS[row]


def figures(music: Barred, chances: np.ndarray, claim: Claim) -> dict[str, float]:
    plain = plainly_right(music.notes, claim)
    reading = None if plain else judge(chances, claim).reading
    places = reading.places if reading else _stated(claim, len(chances))
    eighth = (music.notes.onset + EARLY).astype(int)
    true, found = music.places[eighth], places[eighth]
    on_eighth = music.notes.onset - eighth < EARLY
    true_down, found_down = (on_eighth & (EIGHTH_OF[side] == 0) for side in (true, found))
    return {
        "metre": np.mean(UPPERS[true] == UPPERS[found]),
        "bars": 2 * np.sum(true_down & found_down) / max(1, true_down.sum() + found_down.sum()),
        "overruled": claim.stated and reading is not None,
        "taken on trust": plain,
    }


def report(all_cases: list[Case]) -> None:
    rows = defaultdict(list)
    for state, music, chances, claim in all_cases:
        rows[music.kind, state].append(figures(music, chances, claim))
    for (kind, state), pieces in sorted(rows.items()):
        means = (f"{name} {100 * np.mean([p[name] for p in pieces]):5.1f}" for name in pieces[0])
        print(f"{kind:6}{state:15}{len(pieces):4} pieces:", ", ".join(means))


def report_metres(music: list[Barred]) -> None:
    """The rare ones are also made from others, by cutting or doubling, as for the fit."""
    random, found = np.random.default_rng(0), defaultdict(Counter)
    for piece in map(_opening, music):
        if piece.kind != "score" or piece.places.min() < 0:
            continue
        made = [excerpts.in_odd_metre(piece, random)]
        if excerpts.usual_metre(piece) in RARE_WHEN_DOUBLED:
            made.append(excerpts.doubled(piece))
        for tried in (piece, *(other for other in made if other is not piece)):
            reading = judge(_chances(tried), Claim(barline=0)).reading
            found[excerpts.usual_metre(tried)][str(reading.metre)] += 1
    for metre in filter(found.get, METRES):
        print(f"{metre!s:5}found as", dict(found[metre].most_common()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", type=Path, nargs="+")
    music = excerpts.load(parser.parse_args().folders)
    held_back = [excerpts.with_lyrics(piece) for piece in music if piece.held_back]
    report(list(cases(held_back)))
    report_metres(held_back)


if __name__ == "__main__":
    main()
