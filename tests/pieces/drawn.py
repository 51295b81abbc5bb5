"""Songs and options, drawn together from a seed."""

from fractions import Fraction
from itertools import pairwise
from random import Random

from tests.music import Note, midi, text

METRES = ("4/4", "4/4", "4/4", "3/4", "6/8", "2/4", "5/4")
SCALE = (0, 2, 4, 5, 7, 9, 11)
PLAYERS = {  # each one's program, and the note from which it plays
    "Melody": (73, 72), "Sax": (65, 60), "Guitar": (25, 48), "Piano": (0, 60), "Bass": (33, 36),
    "Drums": (0, 0),
}  # fmt: skip
OPTIONS = {
    "chords": [True], "repeats": [True], "parts": [True], "tab": [True], "lead_sheet": [True],
    "concert_pitch": [True], "transpose": ["M2", "-m3", "F#"], "max_voices": [1, 2],
    "grid": [8, 16], "tuplets": ["none", "3"], "swing": ["on"], "pickup": ["1/8", "1/4"],
    "note_values": ["halved", "doubled"], "time_signature": ["3/4", ["4/4", "3:6/8"]],
    "key": ["Eb", ["A", "4:Dm"]], "tuning": ["drop-d"], "paper": ["letter", "a3"],
    "preset": ["band"], "sections": [True], "bar_repeats": [True], "slashes": [True],
    "pages": [1], "landscape": [True], "staff_size": [5, 9], "bars": ["2-5", "3-"],
}  # fmt: skip
SHARE_GIVEN = 0.25  # of the options


def draw(seed):
    """A MIDI file, how many notes it has, and the options."""
    rng = Random(seed)
    names = ["Melody", *rng.sample(sorted(PLAYERS)[:2] + sorted(PLAYERS)[3:], rng.randint(1, 3))]
    sections = [_section(rng, names) for _ in range(3)]
    tracks, metres, start = {name: [] for name in names}, {}, Fraction(0)
    for index in rng.choice(["01", "0010", "0120", "01201", "00112", "0121012"]):
        metres[start], length, notes = sections[int(index)]
        for name, own in notes.items():
            tracks[name] += [note._replace(onset=start + note.onset) for note in own]
        start += length
    count = sum(map(len, tracks.values()))
    if rng.random() < 0.5:
        words = ("la ", "sun", "ny ", "day ")
        tracks["Melody"] += [text(n.onset, "lyrics", rng.choice(words)) for n in tracks["Melody"]]
    data = midi(
        *tracks.values(),
        metre=metres,
        names=names,
        programs=[PLAYERS[name][0] for name in names],
        channels=[9 if name == "Drums" else place for place, name in enumerate(names)],
    )
    given = {name: rng.choice(own) for name, own in OPTIONS.items() if rng.random() < SHARE_GIVEN}
    return data, count, given | {"ornaments": "notes"}


def _section(rng, names):
    """Its metre, its length in quarters, and the notes of each player."""
    metre, bars = rng.choice(METRES), rng.choice((2, 4, 4, 8))
    bar, roots = 4 * Fraction(metre), rng.choices(range(6), k=bars)
    roots = roots[: rng.choice((1, 2, 8))] * bars
    notes = {name: [] for name in names}
    for name in (name for name in names if name == "Melody" or rng.random() < 0.8):
        rhythm = _rhythm(rng, bar)
        for index in range(bars):
            rhythm = _rhythm(rng, bar) if name == "Melody" or rng.random() < 0.2 else rhythm
            for onset, length in rhythm:
                pitches = _pitches(rng, name, roots[index], onset)
                notes[name] += [Note(index * bar + onset, length, pitch) for pitch in pitches]
    return metre, bars * bar, notes


def _rhythm(rng, bar):
    onsets = {Fraction(0)}
    for beat in range(int(bar)):
        parts = rng.choice((1, 1, 2, 2, 3, 4))
        onsets |= {beat + Fraction(at, parts) for at in range(parts) if rng.random() < 0.7}
    edges = [*sorted(onsets), bar]
    return [(a, (b - a) * rng.choice((1, 1, 0.5))) for a, b in pairwise(edges)]


def _pitches(rng, name, root, onset):
    if name == "Drums":
        return [42, (36, 38)[int(onset) % 2]]
    chord = [root, root + 2, root + 4]
    steps = {"Guitar": chord, "Piano": [root - 14, *chord], "Bass": [root]}
    own = steps.get(name, [rng.randrange(8)])
    return [PLAYERS[name][1] + 12 * (step // 7) + SCALE[step % 7] for step in own]
