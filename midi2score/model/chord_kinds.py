"""The notes that MusicXML's kinds of chord and their degrees stand for."""

from collections.abc import Iterable

from midi2score.model.transcription import Degree

# A degree above the root, and the semitones by which it differs from that of a dominant 13th.
Step = tuple[int, int]

_KINDS = {
    "major": "3 5", "minor": "b3 5", "augmented": "3 #5", "diminished": "b3 b5", "power": "5",
    "suspended-second": "2 5", "suspended-fourth": "4 5",
    "major-sixth": "3 5 6", "minor-sixth": "b3 5 6",
    "dominant": "3 5 7", "major-seventh": "3 5 #7", "minor-seventh": "b3 5 7",
    "major-minor": "b3 5 #7", "half-diminished": "b3 b5 7", "diminished-seventh": "b3 b5 b7",
    "augmented-seventh": "3 #5 7",
    "dominant-ninth": "3 5 7 9", "major-ninth": "3 5 #7 9", "minor-ninth": "b3 5 7 9",
    "dominant-11th": "3 5 7 9 11", "major-11th": "3 5 #7 9 11", "minor-11th": "b3 5 7 9 11",
    "dominant-13th": "3 5 7 9 11 13", "major-13th": "3 5 #7 9 11 13",
    "minor-13th": "b3 5 7 9 11 13",
}  # fmt: skip


def step(text: str) -> Step:
    """
    >>> step("b9"), step("5")
    ((9, -1), (5, 0))
    """
    return int(text.lstrip("b#")), text.count("#") - text.count("b")


KIND_STEPS = {kind: frozenset(map(step, steps.split())) for kind, steps in _KINDS.items()}


def steps_of(kind: str, degrees: Iterable[Degree]) -> frozenset[Step]:
    """All the notes of a chord but its root.

    >>> sorted(steps_of("dominant", [Degree(5, -1, "alter"), Degree(9, 1, "add")]))
    [(3, 0), (5, -1), (7, 0), (9, 1)]
    """
    own = dict(KIND_STEPS[kind])
    added = set()
    for number, alter, change in degrees:
        if change == "add":
            added.add((number, alter))
        elif change == "alter":
            own[number] += alter
        else:
            del own[number]
    return frozenset(own.items() | added)
