"""Which of the paired notes are right, in the respects that need their neighbours."""

from bisect import bisect_right
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise

from benchmarks.referee.alignment import Pair
from benchmarks.referee.truth import Note
from midi2score.musicxml import Harmony, Ticks

# MusicXML's kinds of chord, by the triad that they stand on. The first that fits counts.
TRIADS = {
    "diminished": "dim",
    "augmented": "aug",
    "suspended": "sus",
    "minor": "min",
    "major": "maj",
    "dominant": "maj",
}

Step = tuple[Ticks, Ticks]  # published, written


def steps(pairs: list[Pair]) -> list[Step]:
    """Each note's distance from the previous published onset, in each score.

    In ours, that onset lies where most of its notes were written.
    """
    written_at = defaultdict(Counter)
    for truth, note in pairs:
        written_at[truth.onset][note.onset] += 1
    onsets = sorted(written_at)
    previous = dict(zip(onsets, onsets[:1] + onsets, strict=False))
    usual = {onset: max(counts, key=counts.get) for onset, counts in written_at.items()}
    return [
        (truth.onset - previous[truth.onset], note.onset - usual[previous[truth.onset]])
        for truth, note in pairs
    ]


def scaled_hits(lengths: list[Step], scale: Fraction) -> list[bool]:
    """Whether each written length is the published one times the scale."""
    upper, lower = scale.as_integer_ratio()
    return [published * upper == written * lower for published, written in lengths]


def level(distances: list[Step]) -> Fraction:
    """The commonest ratio of a written distance to the published one; 0 if there is none."""
    ratios = Counter()
    for (published, written), count in Counter(distances).items():
        if published and written:
            ratios[Fraction(written, published)] += count
    return max(ratios, key=ratios.get, default=Fraction(0))


def staff_hits(pairs: list[Pair]) -> list[bool]:
    """Whether each note is on the staff that best stands for its published one."""
    stands_for: dict[int, int] = {}
    for (truth, written), _ in Counter((t.staff, n.staff) for t, n in pairs).most_common():
        if written not in stands_for and truth not in stands_for.values():
            stands_for[written] = truth
    return [stands_for.get(note.staff) == truth.staff for truth, note in pairs]


def chord_hits(pairs: list[Pair], harmonies: list[Harmony]) -> list[bool]:
    """Whether the symbol in force over each note has the labelled root and triad."""
    onsets, names = [harmony.onset for harmony in harmonies], [None]
    for _, root, kind in harmonies:
        names.append(f"{root}:{next((TRIADS[word] for word in TRIADS if word in kind), '')}")
    return [truth.chord == names[bisect_right(onsets, note.onset)] for truth, note in pairs]


def voice_links(notes: list[Note]) -> set[tuple[int, int]]:
    """Links between neighbours within a chord, and between successive top notes of a voice."""
    chords = defaultdict(lambda: defaultdict(list))
    for i, note in sorted(enumerate(notes), key=lambda item: (item[1].onset, item[1].pitch)):
        if note.value:
            chords[note.voice][note.onset].append(i)
    links = set()
    for voice in chords.values():
        tops = [chord[-1] for chord in voice.values()]
        for line in (tops, *voice.values()):
            links.update(pairwise(line))
    return links


def downbeats(notes: list[Note]) -> set[int]:
    return {i for i, note in enumerate(notes) if note.downbeat}


def f1(truth: set, found: set) -> float:
    return 200 * len(truth & found) / (len(truth) + len(found)) if truth or found else 100.0
