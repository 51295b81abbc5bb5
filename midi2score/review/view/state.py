"""All that the page shows of a revision, but for the score's pages."""

import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from midi2score.options.flags import command_line
from midi2score.review import correcting
from midi2score.review.choices import History
from midi2score.review.revision import Revision
from midi2score.review.view import corrections, notes, tracks


def describe(revision: Revision, history: History, warnings: Sequence[str]) -> dict[str, Any]:
    """`warnings` come before those of the transcription. Ids of notes are text."""
    draft, score, upload = revision.draft, revision.score, revision.upload
    summary, found = revision.summary, revision.findings
    return {
        "piece": upload.checksum,
        "name": upload.name,
        "title": summary.title,
        "composer": draft.score.composer,
        "summary": str(summary),
        "beat": summary.beat,
        "warnings": [*warnings, *summary.warnings],
        "options": revision.choices.keywords,
        "guesses": {name: asdict(guess) for name, guess in found.guesses.items()},
        "doubts": [
            vars(place) | {"note": str(place.note), "notes": list(map(str, place.notes))}
            for place in found.doubts
        ],
        "tracks": tracks.tracks(draft, revision.choices),
        "instruments": tracks.INSTRUMENTS,
        "fretted": any(part.instrument.strings for part in draft.parts),
        "chords": bool(draft.score.chords),
        "parts": len(score.parts),
        "players": [part.instrument.name for part in draft.parts],
        "corrections": corrections.listed(revision),
        "corrected": list(correcting.at_the_opening(revision)),
        "undo": history.can_move(-1),
        "redo": history.can_move(1),
        "command": _command(revision),
        "long": revision.sheet.is_long,
        "paper": [score.page.width_mm, score.page.height_mm],
        "staves": notes.staves(score),
        "bars": notes.bars(score),
        "notes": notes.notes(score),
    }


def _command(revision: Revision) -> str:
    """It is to be run in a folder that holds the MIDI file and the downloaded corrections."""
    upload, keywords = revision.upload, dict(revision.choices.keywords)
    if revision.choices.corrections.corrections:
        keywords["corrections"] = upload.corrections_name
    plain = "." in upload.name and not upload.name.startswith("-")  # else a command, or a flag
    words = ["midi2score", upload.name if plain else f"./{upload.name}", *command_line(keywords)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
