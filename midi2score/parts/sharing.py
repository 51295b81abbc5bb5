"""Do what `merge` and `split` ask of the lines."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.options.tracks import TrackOptions
from midi2score.parts import choirs, names
from midi2score.parts.lines import Line
from midi2score.parts.separation import count_lines


def marked_for_merging(
    lines: Sequence[Line], merges: Sequence[Sequence[TrackOptions]]
) -> tuple[list[Line], list[str]]:
    """Each line gets its own rhythm and words, and only then joins the others on their staff."""
    marked, warnings = list(lines), []
    for number, places in enumerate(merges, 1):
        members = [line for line in marked if line.among(places)]
        pitched = [line for line in members if not line.drums]
        typed = ",".join(place.typed for place in places)
        if missing := [p for p in places if not any(line.among([p]) for line in members)]:
            warnings.append(f"--merge {typed}: {missing[0].title} has no notes in the score")
        if 0 < len(pitched) < len(members):
            warnings.append(f"--merge {typed}: drums cannot share a staff with pitched notes")
        if len(pitched) > 1:
            marked = [
                replace(line, shared_staff=number, apart=True) if line in pitched else line
                for line in marked
            ]
    return marked, warnings


def with_splits(
    lines: Sequence[Line], places: Sequence[TrackOptions]
) -> tuple[list[Line], list[str]]:
    """A track that holds several channels has a part for each, and those are split in turn."""
    made, warnings = [], []
    for line in lines:
        count = count_lines(line.notes) if line.among(places) and not line.drums else 1
        made += _named(choirs.split(line, count)) if count > 1 else [line]
    for place in places:
        own = [line for line in made if line.among([place])]
        if len(own) < 2 or all(line.drums for line in own):
            holds = "only drums" if own and own[0].drums else "one line" if own else "no notes"
            warnings.append(f"--split {place.typed} is not used: {place.title} has {holds}")
    return made, warnings


def _named(lines: list[Line]) -> list[Line]:
    """ "Oboe / Flute" names each of two lines, and "Horns 1-2" neither."""
    first = lines[0]
    if first.kind.family == "voice" and first.kind.size_of != "voice":
        return choirs.voices_of(lines)
    own = names.players_in(first.name)
    if len(own) == len(lines) and not first.asked:
        return [replace(line, kind=kind, name="") for line, kind in zip(lines, own, strict=True)]
    return [replace(line, name="") for line in lines]
