"""The options of a conversion, shared by the library and the command line.

Each is declared once, here: its field, default, parser, flag and help. `parsing` checks what a
user gives against these declarations, and `midi2score.cli.flags` makes the flags from them.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from midi2score.model.corrections import Corrections
from midi2score.model.signatures import Key, Metre
from midi2score.options import arranging, layout, values
from midi2score.options import beats as beat_files
from midi2score.options import tracks as track_values
from midi2score.options import verses as typed_verses
from midi2score.options.declaring import switch, value
from midi2score.options.presets import PRESETS
from midi2score.options.tracks import CHANNELS, TrackOptions

if TYPE_CHECKING:
    from midi2score.model.parts import PlayedPart

OUTPUT, RHYTHM, PITCH, PARTS = "Output", "Rhythm", "Pitch", "Parts"
ARRANGEMENT, MARKS = "Arrangement", "Text and marks"


@dataclass(frozen=True, kw_only=True)
class Options:
    """Checked options. None leaves the matter to the file or to a guess.

    Metre, tempo and key are those at the start. Their `later_` fields pair bars with new values,
    in rising order from bar 2. Bars are numbered as printed, so a pickup is bar 0.
    """

    preset: str | None = value(
        None,
        values.choice(*PRESETS),
        OUTPUT,
        "NAME",
        f"The usual options for a job: {', '.join(PRESETS)}. Any that you give as well wins.",
    )
    paper: Literal["a4", "letter", "a3", "tabloid"] = value(
        "a4",
        values.choice("a4", "letter", "a3", "tabloid"),
        OUTPUT,
        "SIZE",
        "a4 (default), letter, a3 or tabloid.",
    )
    landscape: bool = switch(False, OUTPUT, "Turn the paper on its side.")
    staff_size: float | None = value(  # millimetres
        None,
        layout.staff_size,
        OUTPUT,
        "MM",
        "The height of a staff. Default: 7, and less for a score or to save a page.",
    )
    pages: int | None = value(
        None, layout.pages, OUTPUT, "N", "Fit the score, and each part, on at most so many pages."
    )
    parts: bool = switch(False, OUTPUT, "Also write a file for each player, beside the score.")
    corrections: Corrections = value(  # `api.check_options` reads the file
        Corrections,
        lambda corrections: corrections,
        OUTPUT,
        "FILE",
        "Corrections and settings, as saved by 'midi2score review'.",
    )

    time_signature: Metre | None = value(
        None,
        values.metre,
        RHYTHM,
        "[BAR:]METRE",
        "Such as 3/4. Give it again for a change: 17:6/8 from bar 17.",
        later="later_metres",
    )
    later_metres: tuple[tuple[int, Metre], ...] = ()
    barlines: Literal["auto", "file", "music"] = value(
        "auto",
        values.choice("auto", "file", "music"),
        RHYTHM,
        "SOURCE",
        "auto (default), file (keep the file's metre and barlines) or music (ignore them).",
    )
    tempo: float | None = value(
        None,
        values.tempo,
        RHYTHM,
        "[BAR:]BPM",
        "Beats a minute, in the metre's beat, such as 96 or 33:60.",
        later="later_tempos",
    )
    later_tempos: tuple[tuple[int, float], ...] = ()
    note_values: float = value(
        1.0,
        values.note_values,
        RHYTHM,
        "KIND",
        "halved or doubled, with the tempo, so that it sounds the same. Default: file.",
    )
    pickup: int | None = value(  # ticks; 0 for none
        None,
        values.pickup,
        RHYTHM,
        "LENGTH",
        "Before the first full bar: such as 1/4, 3/8 or none.",
    )
    bar_at: tuple[tuple[int, float], ...] = value(
        (),
        values.bars_and_beats,
        RHYTHM,
        "BAR:BEAT",
        "Start a bar at the note that is now on this beat, such as 9:3. May be repeated.",
        repeats=True,
    )
    first_bar: int | Literal["file"] = value(
        1,
        values.first_bar,
        RHYTHM,
        "NUMBER",
        "The number of the first full bar, or file for the one that a DAW shows. Default: 1.",
    )
    grid: int | None = value(  # ticks
        None, values.grid, RHYTHM, "VALUE", "The shortest plain value, such as 16 or 1/16."
    )
    tuplets: frozenset[int] | None = value(  # of 2, 3, 4, 5, 6, 7 and 9
        None, values.tuplets, RHYTHM, "LIST", "Those allowed: such as 3, or 3,5, or none."
    )
    timing: Literal["auto", "grid", "free"] = value(
        "auto",
        values.choice("auto", "grid", "free"),
        RHYTHM,
        "KIND",
        "auto (default), grid (trust the file's) or free (ignore it).",
    )
    beats: tuple[float, ...] | None = value(  # seconds, rising
        None, beat_files.beats, RHYTHM, "FILE", "Beat times in seconds, one a line."
    )
    beat_track: int | None = value(  # counted from 1, and left out of the score
        None, values.track, RHYTHM, "N", "A track of taps that gives the beat."
    )
    swing: Literal["auto", "on", "off"] = value(
        "auto",
        values.swing,
        RHYTHM,
        "[auto|on|off]",
        "Write swung notes straight. Default: auto; alone: on.",
        alone="on",
    )
    ornaments: Literal["auto", "signs", "notes"] = value(
        "auto",
        values.choice("auto", "signs", "notes"),
        RHYTHM,
        "KIND",
        "Write trills as signs, as notes, or auto (default).",
    )

    key: Key | None = value(
        None,
        values.key,
        PITCH,
        "[BAR:]KEY",
        "Such as Bb, 'f# minor' or '3 flats'; 9:Em from bar 9.",
        later="later_keys",
    )
    later_keys: tuple[tuple[int, Key], ...] = ()
    speller: Any = value(  # a name, or an object with the speller protocol
        "ps1303",
        lambda speller: speller,
        PITCH,
        "NAME",
        "How notes are named, such as learned or ps13:kpre=20. Default: ps1303.",
    )
    speller_options: Mapping[str, Any] = value(
        dict,
        values.settings,
        PITCH,
        "NAME=VALUE",
        "An option of the speller; may be repeated.",
        flag="--speller-option",
        repeats=True,
    )
    concert_pitch: bool = switch(False, PITCH, "Write transposing instruments as they sound.")

    tracks: frozenset[int] | None = value(  # counted from 1
        None, values.tracks, PARTS, "LIST", "Only these tracks, such as 2 or 1,3-5."
    )
    track_options: tuple[TrackOptions, ...] = value(
        (),
        track_values.track_options,
        PARTS,
        "TRACK:NAME=VALUE",
        f"For one track or channel: its {track_values.SETTINGS}, as in "
        "2:instrument=viola,voices=1 or ch10:keep=no. May be repeated.",
        flag="--track-option",
        repeats=True,
    )
    merge: tuple[tuple[TrackOptions, ...], ...] = value(
        (),
        track_values.merges,
        PARTS,
        "TRACKS",
        "Put these tracks on one staff, such as 2,3. May be repeated.",
        repeats=True,
    )
    split: tuple[TrackOptions, ...] = value(
        (),
        track_values.places,
        PARTS,
        "TRACKS",
        "Give each line of these tracks a staff of its own.",
        repeats=True,
    )
    order: tuple[TrackOptions, ...] = value(
        (), track_values.places, PARTS, "TRACKS", "These tracks first, from the top: such as 4,2,3."
    )
    choir: Literal["closed", "open", None] = value(
        None,
        values.choir,
        PARTS,
        "LAYOUT",
        "Set a choir on two staves (closed), or on one for each voice (open). Default: auto.",
    )
    singers: bool = switch(True, PARTS, "Take no instrument's track for a singer or a choir.")
    join: bool = switch(True, PARTS, "Keep apart the tracks that seem to be one player's.")
    doubles: bool = switch(True, PARTS, "Leave out tracks that only double or echo another.")
    keep: frozenset[str] = value(
        frozenset(),
        values.kinds("keyswitches", "overtones", "unisons", "noises", "clicks", "count-in"),
        PARTS,
        "KINDS",
        "Write what is otherwise left out as no real note: count-in, clicks, noises, "
        "keyswitches, overtones, unisons or all.",
    )
    split_point: int | None = value(  # a MIDI number
        None, values.pitch, PARTS, "NOTE", "The lowest note of the right hand, such as C4."
    )
    max_voices: int = value(
        4, values.voices, PARTS, "N", "Voices on a staff, 1 to 4. Default: 4, and 2 in a band."
    )
    max_voices_in_band: int = 2  # the same as `max_voices`, if that is given

    chords: bool | None = switch(
        None,
        ARRANGEMENT,
        "Chord symbols, found from the notes. Default: those that the file names.",
    )
    lead_sheet: bool = switch(
        False, ARRANGEMENT, "Print only the melody, with its lyrics and chord symbols."
    )
    melody_track: int | str | None = value(  # counted from 1, or a channel such as "ch3"
        None,
        track_values.track_or_channel,
        ARRANGEMENT,
        "N",
        "Make a lead sheet with this track, or a channel such as ch3, as its melody.",
    )
    piano_reduction: bool = switch(
        False, ARRANGEMENT, "Set all the parts on a grand staff, for two hands."
    )
    lead_sheet_part: bool = switch(
        False, ARRANGEMENT, "Write the players' parts, and a lead sheet among them."
    )
    sections: bool = switch(
        False, ARRANGEMENT, "Give each section a rehearsal mark, a double bar and a new line."
    )
    repeats: bool = switch(
        False, ARRANGEMENT, "Write passages that come again with repeat signs, endings and a D.S."
    )
    bar_repeats: bool = switch(
        False, ARRANGEMENT, "Write a sign where a player repeats the last bar, or the last two."
    )
    slashes: bool = switch(
        False, ARRANGEMENT, "Write strummed and comped chords as slashes under their symbols."
    )
    bars: tuple[int, int | None] | None = value(
        None,
        arranging.bar_range,
        ARRANGEMENT,
        "FIRST-LAST",
        "Only these bars, with their own numbers: such as 17-32, or 17- to the end.",
    )
    transpose: arranging.Transposition | None = value(
        None,
        arranging.transposition,
        ARRANGEMENT,
        "INTERVAL|KEY",
        "By an interval, such as M2 or -m3, or to a key, such as Bb.",
    )
    tab: bool = switch(False, ARRANGEMENT, "Add tablature under guitars and basses.")
    tab_only: bool = switch(False, ARRANGEMENT, "Write guitars and basses in tablature alone.")
    tuning: tuple[arranging.Tuning, ...] = value(
        (),
        arranging.tunings,
        ARRANGEMENT,
        "STRINGS",
        "Add tablature for this tuning, such as drop-d or D2,A2,D3,G3,B3,E4. "
        "Give it again for the basses.",
        repeats=True,
    )

    title: str | None = value(
        None, values.text, MARKS, "TEXT", "Default: the file's title, else its name."
    )
    composer: str | None = value(None, values.text, MARKS, "TEXT", "Default: the file's composer.")
    encoding: str | None = value(
        None,
        values.encoding,
        MARKS,
        "NAME",
        "Of the file's text, such as shift-jis. Default: detected.",
    )
    lyrics: bool = value(  # a file fills `verses`
        True,
        typed_verses.lyrics,
        MARKS,
        "FILE",
        "Set these verses under the tune, one a line: 1. Mor-ning light _ is",
        fills=True,
        off="Leave out lyrics.",
    )
    verses: tuple[typed_verses.Verse, ...] = value(
        (),
        typed_verses.verses,
        MARKS,
        "TEXT",
        "One verse, as in a file for --lyrics. May be repeated.",
        flag="--verse",
        repeats=True,
    )
    pedal: bool = switch(True, MARKS, "Leave out pedal marks.")
    dynamics: bool = switch(True, MARKS, "Leave out dynamics.")
    hairpins: bool = switch(True, MARKS, "Leave out hairpins, cresc. and dim.")
    accents: bool = switch(True, MARKS, "Leave out accents.")
    slurs: bool = switch(True, MARKS, "Leave out slurs.")
    tempo_changes: bool = switch(
        True, MARKS, "Leave out rit., accel., a tempo and short changes of tempo."
    )
    fermatas: bool = switch(True, MARKS, "Leave out fermatas.")
    rehearsal_marks: bool = switch(True, MARKS, "Leave out the file's markers.")
    cues: bool = switch(True, MARKS, "Leave out the cues after long rests in players' parts.")
    mark_doubts: bool = switch(False, MARKS, "Colour the notes that a person should check.")

    def for_track(self, track: int, channel: int | None = None) -> TrackOptions:
        """All that is asked of a track's notes on a channel, both counted from 1."""
        asked = TrackOptions(track=track, channel=channel)
        for given in self.track_options:
            if given.covers(track, channel):
                asked = asked.overruled_by(given)
        return asked

    def for_part(self, part: PlayedPart) -> Options:
        """These options, with the grid and voices that are asked of any of the part's tracks."""
        if not self.track_options:
            return self
        asked = TrackOptions()
        places = zip(part.notes.track.tolist(), part.notes.channel.tolist(), strict=True)
        for track, channel in sorted(set(places)):
            asked = asked.overruled_by(self.for_track(track + 1, channel % CHANNELS + 1))
        return replace(
            self, grid=asked.grid or self.grid, max_voices=asked.max_voices or self.max_voices
        )
