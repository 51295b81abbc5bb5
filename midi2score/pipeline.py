"""The stages of a conversion, in order. This is the only module that knows them all.

    midi -> parts -> rhythm -> voices -> keys -> spelling -> edits -> marks -> arranging
         -> engraving -> writers

Each stage is a function of plain data. A `Draft` runs those between reading and engraving, and
keeps what each gave, so that a change need repeat only the stages from the one that it touches.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

from midi2score import engraving, writers
from midi2score.arranging import arrange, with_lead_sheet
from midi2score.engraving.writable import make_writable
from midi2score.errors import InputError
from midi2score.files.scores import Printed
from midi2score.keys import Keys, find_keys
from midi2score.marks import add_marks
from midi2score.midi import Source, read, read_bytes
from midi2score.model.limits import check_staff_bars, check_ties
from midi2score.model.parts import PlayedPart, is_band
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.summary import Summary, counted, summarise
from midi2score.model.transcription import Doubt, Transcription, VoicedNotes, WrittenPart
from midi2score.network.encoder import Encoder
from midi2score.options import Options, runners_up, unmet
from midi2score.options.stages import changes, first_reader
from midi2score.parts import find_parts, other_parts
from midi2score.parts.signs import with_stated_signs
from midi2score.parts.titles import title_of
from midi2score.rhythm import find_rhythm
from midi2score.rhythm.numbering import with_first_bar
from midi2score.spelling.naming import Naming, name_notes
from midi2score.voices import voice_part
from midi2score.voices.band import with_plain_onsets, with_plain_releases, without_third_voices
from midi2score.voices.drums import voice_drums

if TYPE_CHECKING:  # a conversion without corrections never loads their code
    from midi2score.corrections import Correction
    from midi2score.corrections.checking import Unmet
    from midi2score.corrections.findings import Findings

STAGES = ("parts", "rhythm", "voices", "keys", "spelling", "edits", "marks", "score")


@dataclass(frozen=True)
class Result:
    transcription: Transcription
    warnings: tuple[str, ...]
    timing: str  # "sequenced", "click" or "free"
    guessed: frozenset[str]  # of "key", "metre" and "tempo"

    @property
    def summary(self) -> Summary:
        return summarise(self.transcription, self.timing, self.guessed, self.warnings)


def run(source: Source, options: Options, stem: str = "") -> Result:
    """Decide everything about the music, short of how it is engraved."""
    return Draft.of(source, options, stem).result()


def render(transcription: Transcription, options: Options, format: str) -> list[bytes]:
    """The contents of the output: one file, or one for each page."""
    return writers.render(engraving.engrave(transcription, options), format, options.paper)


def print_all(transcription: Transcription, options: Options, format: str) -> Printed:
    """The score in a format, with each player's part if that is asked for."""
    scores = [("", engraving.engrave(transcription, options))]
    if options.parts:
        from midi2score.arranging.lead_sheet import melodies

        cues = melodies(transcription) if options.cues else ()
        scores += engraving.engrave_parts(transcription, options, cues)
    whole, *parts = writers.render_all([score for _, score in scores], format, options.paper)
    names = [name for name, _ in scores[1:]]
    warnings = tuple(line for _, score in scores for line in score.warnings)
    return Printed(whole, list(zip(names, parts, strict=True)), warnings)


class Draft:
    """One transcription. Each of `STAGES` is an attribute, worked out when it is first wanted.

    A stage reads only the performance, the options and the stages before it. Any stage may
    leave warnings under its name, and these are kept or dropped with its result.
    """

    def __init__(
        self, performance: Performance, options: Options, file: tuple[bytes, str] | None = None
    ) -> None:
        self.performance = performance
        self.options = options
        self._file = file  # its bytes and stem, if the draft read it
        self._encoder = Encoder()  # it keeps the network's outputs, for later drafts too
        self._warnings: dict[str, tuple[str, ...]] = {}  # by stage

    @classmethod
    def of(cls, source: Source, options: Options, stem: str = "") -> Draft:
        """Read a MIDI file. `stem` is the title if neither the file nor the options give one."""
        data = read_bytes(source)
        performance = read(data, **_reading(options))
        _check_origin(options, data)
        return cls(replace(performance, title=title_of(performance, stem)), options, (data, stem))

    def revised(self, options: Options) -> Draft:
        """A draft with other options or corrections, and with the stages before any they touch."""
        if self._file:
            data, stem = self._file
            if _reading(options) != _reading(self.options):
                return Draft.of(data, options, stem)
            _check_origin(options, data)
        draft = Draft(self.performance, options, self._file)
        draft._encoder = self._encoder
        touched = {first_reader(name) for name in changes(self.options, options)}
        for stage in takewhile(lambda stage: stage not in touched and stage in vars(self), STAGES):
            vars(draft)[stage] = vars(self)[stage]
            draft._warnings[stage] = self.warnings_of(stage)
        return draft

    def warnings_of(self, stage: str) -> tuple[str, ...]:
        """Empty if the stage has not run."""
        return self._warnings.get(stage, ())

    def result(self) -> Result:
        score, (_, rhythm) = self.score, self.rhythm
        warnings = [line for stage in STAGES for line in self.warnings_of(stage)]
        if corrections := self.options.corrections:
            from midi2score.corrections import checking

            warnings += [*corrections.warnings, *checking.warnings(self.unmet)]
            warnings += checking.overruled_options(self.options, self.edits)
        guessed = rhythm.guessed | {"key"} if self.keys.guessed else rhythm.guessed
        return Result(score, (*self.performance.repairs, *warnings), rhythm.timing, guessed)

    @cached_property
    def unmet(self) -> dict[Correction, Unmet]:
        """The corrections that do not hold, and why."""
        from midi2score.corrections.checking import find_unmet

        music = self.unedited(), self.edits, self.score
        return find_unmet(self.options.corrections, self.performance, *music)

    @cached_property
    def findings(self) -> Findings:
        """The guesses with their runners-up, and the doubtful places."""
        from midi2score.corrections.findings import gather

        return gather(self.marks, self.score, self.rhythm[1], self.keys, self.options)

    @cached_property
    def parts(self) -> tuple[PlayedPart, ...]:
        """Who plays what."""
        parts, warnings = find_parts(self.performance, self.options)
        if self.options.corrections.removed:
            from midi2score.corrections.staves import without_needless_staves

            parts = without_needless_staves(parts, self.performance, self.options)
        self._warnings["parts"] = (*warnings, *unmet.tracks(self.options, self.performance))
        return parts

    @cached_property
    def rhythm(self) -> tuple[tuple[PlayedPart, ...], Rhythm]:
        """The parts without their delays, and their notes placed in bars.

        After the chosen parts come those that `tracks` leaves out. They stay until the notes are
        named, so that a few tracks have the bars and the key of the full score.
        """
        options, chosen = self.options, self.parts
        others = other_parts(self.performance, options)
        try:
            parts, rhythm = self._placed((*chosen, *others))
        except InputError:
            if not others:
                raise
            parts, rhythm = self._placed(chosen)  # these may be within limits
        check_staff_bars(len(rhythm.bars) * sum(part.instrument.staves for part in chosen))
        past = unmet.bars(rhythm.bars, metre=options.later_metres, tempo=options.later_tempos)
        close = runners_up.warnings(rhythm.runners_up)
        self._warnings["rhythm"] = (*rhythm.warnings, *close, *past)
        return parts, rhythm

    def _placed(self, parts: Sequence[PlayedPart]) -> tuple[tuple[PlayedPart, ...], Rhythm]:
        if self.options.first_bar == 1:
            return self._barred(parts, self.options)
        return with_first_bar(partial(self._barred, parts), self.performance, self.options)

    def _barred(
        self, parts: Sequence[PlayedPart], options: Options
    ) -> tuple[tuple[PlayedPart, ...], Rhythm]:
        return find_rhythm(self.performance, parts, options, self._encoder)

    @cached_property
    def voices(self) -> tuple[VoicedNotes, ...]:
        """Each note's staff, voice and value."""
        parts, rhythm = self.rhythm
        voiced = tuple(self._tidied(n, self._voice(n)) for n in range(len(parts)))
        chosen = voiced[: len(self.parts)]
        _check_ties(VoicedNotes.join(chosen), rhythm)
        lost = sum(map(len, rhythm.parts[: len(chosen)])) - sum(map(len, chosen))
        warning = f"left out {counted(lost, 'unison')} that no voice was free to hold"
        self._warnings["voices"] = (warning,) * (lost > 0)
        return voiced

    def _tidied(self, index: int, notes: VoicedNotes) -> VoicedNotes:
        """A band's part is kept plainer, where the user has not asked for more."""
        parts, rhythm = self.rhythm
        if not is_band([own.instrument for own in parts]):
            return notes
        part = parts[index]
        options = replace(self.options, max_voices=self.options.max_voices_in_band).for_part(part)
        notes = without_third_voices(notes, rhythm.bars) if options.max_voices <= 2 else notes
        if options.grid or not rhythm.is_live(index):
            return notes
        played = rhythm.clock.to_ticks(part.notes.onset_seconds[notes.source])
        return with_plain_onsets(notes, played, rhythm.bars)

    def _voice(self, index: int) -> VoicedNotes:
        (parts, rhythm), options = self.rhythm, self.options
        part = parts[index]
        timed = with_stated_signs(rhythm.parts[index], part, parts)
        if part.instrument.drums:
            return voice_drums(timed, rhythm.bars, part.instrument.program)
        if band := is_band([own.instrument for own in parts]):
            options = replace(options, max_voices=options.max_voices_in_band)
        live, evidence = rhythm.is_live(index), rhythm.evidence[index] if rhythm.evidence else None
        voiced = voice_part(
            part, timed, rhythm, options.for_part(part), live=live, evidence=evidence
        )
        return with_plain_releases(voiced, rhythm.bars) if band else voiced

    @cached_property
    def keys(self) -> Keys:
        """The key signatures."""
        parts, rhythm = self.rhythm
        keys = find_keys(parts, self.voices, rhythm, self.performance, self.options)
        past = unmet.bars(rhythm.bars, key=self.options.later_keys)
        self._warnings["keys"] = (*past, *keys.warnings)
        return keys

    @cached_property
    def spelling(self) -> Naming:
        """Each note's name."""
        return name_notes(self.voices, self.keys, self.options)

    @cached_property
    def edits(self) -> Transcription:
        """The bare notes of every track, with the corrections of single notes."""
        whole, said = self.unedited(), self.options.corrections
        if not said:
            return whole
        from midi2score.corrections.editing import edited
        from midi2score.corrections.returns import with_figures

        said = replace(said, left_out={**said.left_out, **said.removed})
        said, rhythm = with_figures(whole, self.keys, said), self.rhythm[1]
        pairs = zip(whole.parts, rhythm.parts, strict=True)
        parts = tuple(edited(part, timed, rhythm, said) for part, timed in pairs)
        chosen = slice(len(self.parts))
        if not (left := sum(len(part.notes) for part in parts[chosen])):
            raise InputError("the corrections remove every note")
        if gone := sum(map(len, self.voices[chosen])) - left:
            warning = f"left out {counted(gone, 'note')} that the corrections remove"
            self._warnings["edits"] = (warning,)
        return replace(whole, parts=parts)

    def unedited(self) -> Transcription:
        """The bare notes of every track, chosen or not, before single notes are corrected."""
        (parts, rhythm), naming = self.rhythm, self.spelling
        written = tuple(
            WrittenPart(
                part.instrument, notes.doubting(Doubt.NAME, doubts), fifths, played=part.notes
            )
            for part, notes, doubts, fifths in zip(
                parts, self.voices, naming.doubts, naming.fifths, strict=True
            )
        )
        return Transcription(written, rhythm.bars, self.keys.changes, swing=rhythm.swing)

    @property
    def _shown(self) -> list[int]:
        """The chosen parts that the corrections have left any notes in."""
        return [n for n in range(len(self.parts)) if len(self.edits.parts[n].notes)]

    @cached_property
    def marks(self) -> Transcription:
        """The notes with all that stands around them."""
        performance, options, whole = self.performance, self.options, self.edits
        (parts, rhythm), chosen = self.rhythm, self._shown
        bare = replace(
            whole,
            parts=tuple(whole.parts[n] for n in chosen),
            title=performance.title if options.title is None else options.title,
            composer=performance.composer if options.composer is None else options.composer,
            copyright=performance.copyright,
            band=is_band([part.instrument for part in parts]),
        )
        rhythm = replace(rhythm, parts=tuple(rhythm.parts[n] for n in chosen))
        music, warnings = add_marks(bare, performance, [parts[n] for n in chosen], rhythm, options)
        if options.corrections.chords and options.chords is not False:
            from midi2score.corrections.text import with_chords

            music = with_chords(music, options.corrections.chords)
        self._warnings["marks"] = (*warnings, *unmet.chords(options, music))
        return music

    @cached_property
    def score(self) -> Transcription:
        """The music as it will be printed: arranged as asked, and in values that can be written."""
        players = [self.parts[n] for n in self._shown]
        arranging = partial(arrange, options=self.options, players=players)
        if (said := self.options.corrections).lyrics or said.sections:
            from midi2score.corrections.text import arranged_with_text

            lyrics = said.lyrics if self.options.lyrics else {}
            music, arranged = arranged_with_text(arranging, self.marks, lyrics, said.sections)
        else:
            music, arranged = arranging(self.marks)
        music, moved = make_writable(music)
        music, on_melody = with_lead_sheet(music, self.options)
        self._warnings["score"] = (*arranged, *moved, *on_melody)
        return music


def _reading(options: Options) -> dict[str, Any]:
    """How a file is read. Beats are given in its own seconds, so with them no silence is cut."""
    return {"encoding": options.encoding, "whole": options.beats is not None}


def _check_origin(options: Options, data: bytes) -> None:
    if options.corrections.origin:
        from midi2score.corrections.file import check_origin

        check_origin(options.corrections.origin, data)


def _check_ties(notes: VoicedNotes, rhythm: Rhythm) -> None:
    """A few bytes can hold a chord for thousands of bars."""
    last = bar_at(rhythm.bars, notes.onset + np.maximum(notes.value - 1, 0))
    check_ties(int(np.sum(last - bar_at(rhythm.bars, notes.onset))), len(notes))
