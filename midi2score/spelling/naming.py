"""The spelling stage: run the chosen speller, and fit its names to the keys. See docs/keys.md."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.keys import Keys, Pitched
from midi2score.model.columns import Floats, Ints
from midi2score.model.transcription import VOICES_PER_STAFF, VoicedNotes
from midi2score.options import Options
from midi2score.spelling.fitting import fit_to_local_keys, fit_to_signatures, plainer
from midi2score.spelling.protocol import Notes
from midi2score.spelling.ps13 import Ps1303
from midi2score.spelling.registry import load
from midi2score.spelling.running import spell_arrays


@dataclass(frozen=True, eq=False)
class Naming:
    fifths: tuple[Ints, ...]  # for each part; drums have zeros
    doubts: tuple[Floats, ...]  # the probability that a name is wrong, given the signature


def name_notes(voiced: Sequence[VoicedNotes], keys: Keys, options: Options) -> Naming:
    """Spell the notes of all parts together."""
    sizes = [len(part) for part in voiced]
    fifths, doubts = np.zeros(sum(sizes), np.int64), np.zeros(sum(sizes))
    if keys.notes:
        rows = keys.notes.rows
        voice = np.concatenate(
            [VOICES_PER_STAFF * (2 * n + part.staff) + part.voice for n, part in enumerate(voiced)]
        )
        names, confidence = _spell(keys.notes, voice[rows], options)
        fifths[rows], doubts[rows] = names, np.clip(1 - confidence, 0, 1)
    cuts = np.cumsum(sizes)[:-1]
    return Naming(tuple(np.split(fifths, cuts)), tuple(np.split(doubts, cuts)))


def _spell(notes: Pitched, voice: Ints, options: Options) -> tuple[Ints, Floats]:
    columns = notes.pitch, notes.onset, notes.duration, voice
    speller = options.speller
    kind: object = load(speller) if isinstance(speller, str) else type(speller)
    if kind is not Ps1303 and kind is load("learned"):  # the default path need not import it
        from midi2score.spelling.learned import spell_from_evidence

        hinted = Notes(*columns, notes.signature, notes.minor)
        fifths, confidence = spell_from_evidence(hinted, notes.spans, notes.evidence)
    else:
        chosen = speller, options.speller_options
        fifths, confidence = spell_arrays(
            *columns, *chosen, signature=notes.signature, minor=notes.minor
        )
    if confidence is None:
        fifths, confidence = fit_to_local_keys(fifths, notes, in_context=kind is Ps1303)
    else:
        fifths = fit_to_signatures(fifths, notes.signature)
    return plainer(fifths, notes) if notes.evidence.popular else fifths, confidence
