"""Staves written out as text: how to play them into MIDI, and how to read them off a score.

A voice is written as for `tests.music.line`, with what else the page shows:

    F#4!      the accidental is printed
    C4:2~     a tie to the next note
    [C4 D4]   a beam
    r         a printed rest, and `s` one that is not printed
    kick+hat  drums

Values are in quarter notes, so that a triplet eighth is 1/3. Pitches are written ones.
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

from tests import music, rules

DRUMS = {"kick": 36, "snare": 38, "hat": 42}
CLEFS = {"G": "treble", "G-1": "treble 8", "F": "bass", "F-1": "bass 8", "C": "alto"}


@dataclass
class Staff:
    signatures: str  # each clef, key and metre in turn, such as "treble, 1#, 3/4"
    voices: list[str]
    lyrics: str = ""
    sounds: int = 0  # semitones from the written to the sounding pitch
    part: str = ""  # its printed name


def play(staff, start=0):
    """The staff's notes, each for its full value, and its lyrics."""
    notes = sorted(note for voice in staff.voices for note in _notes(voice, start))
    notes = [note._replace(pitch=note.pitch + staff.sounds) for note in notes]
    syllables = [s.removesuffix("-") if s.endswith("-") else f"{s} " for s in staff.lyrics.split()]
    sung = [(note, words) for note, words in zip(notes, syllables, strict=False) if words != "_ "]
    return notes + [music.text(note.onset, "lyrics", words) for note, words in sung]


def _notes(voice, onset):
    notes, tied = [], {}
    for word in " ".join(bars(voice)).split():
        names, value = re.sub(r"[][!~]", "", word).split(":")
        held, tied = tied, {}
        for name in names.split("+") if names not in ("r", "s") else ():
            pitch = DRUMS.get(name) or music.pitch(name)
            if pitch not in held:
                notes.append(music.Note(onset, 0, pitch))
            index = held.get(pitch, len(notes) - 1)
            notes[index] = notes[index]._replace(length=notes[index].length + Fraction(value))
            if "~" in word:
                tied[pitch] = index
        onset += Fraction(value)
    return notes


def bars(voice):
    """The bars of a voice, with a value on every note."""
    found, value = [], "1"
    for bar in voice.strip(" \n|").split("|"):
        words = []
        for word in bar.split():
            names, given, after = re.fullmatch(r"(.+?)(?::([\d/]+))?(~?]?)", word).groups()
            value = given or value
            words.append(f"{names}:{value}{after}")
        found.append(" ".join(words))
    return found


def read(musicxml):
    """The staves of a score, from the top."""
    reading = rules.read(musicxml)
    voices = defaultdict(lambda: defaultdict(list))
    for head in reading.heads:
        voices[head.part, head.staff][head.voice].append(head)
    staves = []
    for part in reading.root.iterfind("part"):
        name = reading.root.findtext(f".//score-part[@id='{part.get('id')}']/part-name")
        lengths = [bar.length for bar in reading.bars if bar.part == part.get("id")]
        sounds = int(part.findtext(".//chromatic") or 0)
        sounds += 12 * int(part.findtext(".//octave-change") or 0)
        for number in map(str, range(1, 1 + int(part.findtext(".//staves") or 1))):
            lines = [heads for _, heads in sorted(voices[part.get("id"), number].items())]
            lyrics = " ".join(_syllable(head) for heads in lines[:1] for head in _struck(heads))
            texts = [_voice(heads, lengths) for heads in lines]
            staves.append(Staff(_signatures(part, number), texts, lyrics.strip("_ "), sounds, name))
    return staves


def _signatures(part, staff):
    found = []
    for attributes in part.iter("attributes"):
        for clef in attributes.iterfind("clef"):
            if clef.get("number", "1") == staff:
                sign = clef.findtext("sign") + (clef.findtext("clef-octave-change") or "")
                found.append(CLEFS.get(sign, sign))
        if (fifths := attributes.findtext("key/fifths")) and found[0] != "percussion":
            found.append(f"{abs(int(fifths))}{'b' if int(fifths) < 0 else '#'}")
        if beats := attributes.findtext("time/beats"):
            found.append(f"{beats}/{attributes.findtext('time/beat-type')}")
    return ", ".join(found)


def _voice(heads, lengths):
    chords = []
    for head in heads:
        if head.has("chord"):
            chords[-1].append(head)
        else:
            chords.append([head])
    words = [[] for _ in lengths]
    for chord in chords:
        first, beam = chord[0], chord[0].element.findtext("beam[@number='1']")
        names = "+".join(_name(head) for head in sorted(chord, key=lambda head: head.pitch or 0))
        tie = "~" * first.has("tie[@type='start']")
        word = f"{'[' * (beam == 'begin')}{names}:{first.value}{tie}{']' * (beam == 'end')}"
        words[first.bar].append(word)
    filled = (" ".join(bar) or f"s:{length}" for bar, length in zip(words, lengths, strict=True))
    return " | ".join(filled)


def _name(head):
    note = head.element
    if head.has("unpitched"):
        return next((name for name in DRUMS if DRUMS[name] == head.pitch), str(head.pitch))
    if head.pitch is None:
        return "s" if note.get("print-object") == "no" else "r"
    alter = int(float(note.findtext("pitch/alter") or 0))
    name = note.findtext("pitch/step") + "#" * alter + "b" * -alter + note.findtext("pitch/octave")
    return name + "!" * head.has("accidental")


def _struck(heads):
    return [h for h in heads if h.pitch and not h.has("chord") and not h.has("tie[@type='stop']")]


def _syllable(head):
    """As it is printed: with a hyphen inside a word, and `_` where the syllable before goes on."""
    hyphen = head.element.findtext("lyric/syllabic") in ("begin", "middle")
    return (head.element.findtext("lyric/text") or "_") + "-" * hyphen


def differences(expected, found):
    """A line for each thing in which the staves of two scores differ."""
    if len(expected) != len(found):
        yield f"the staves are {[staff.part for staff in found]}, not {len(expected)}"
    for number, (right, ours) in enumerate(zip(expected, found, strict=False), 1):
        facts = {
            "signatures": (ours.signatures, right.signatures),
            "transposition": (ours.sounds, right.sounds),
            "lyrics": (ours.lyrics.split(), right.lyrics.split()),
            "voices": (len(ours.voices), len(right.voices)),
        }
        for voice, texts in enumerate(zip(ours.voices, right.voices, strict=False), 1):
            written, published = map(bars, texts)
            facts[f"voice {voice}, bars"] = len(written), len(published)
            for bar, pair in enumerate(zip(written, published, strict=False), 1):
                facts[f"voice {voice}, bar {bar}"] = pair
        for what, (written, published) in facts.items():
            if written != published:
                yield f"staff {number}, {what}: {written}  should be  {published}"
