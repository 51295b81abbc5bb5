"""Tell drums from pitched instruments by what they play, whatever their channel."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.performance import CHANNELS, DRUM_CHANNEL, NO_PROGRAM, PlayedNotes
from midi2score.model.rhythm import distance_to_grid
from midi2score.model.summary import counted
from midi2score.options import Options
from midi2score.parts import drums, names, texture
from midi2score.parts.instruments import PLAYERS
from midi2score.parts.lines import Line, joined

KICKS, SNARES, TOMS = (36, 35), (38, 40, 37, 39), (45, 41, 43, 47, 48, 50)
TIMEKEEPERS = (42, 44, 46, 51, 53, 59, 22, 26, 54, 69, 70, 82)  # hi-hats, rides and shakers
CORE = (*KICKS, *SNARES, *TIMEKEEPERS, 49, 57)
PLAIN_KITS = [kit for kit in drums.KIT_NAMES if drums.layout_of(kit) == drums.STANDARD]
KIT_NOTES = range(35, 60)  # the General MIDI kit, without hand percussion
# A track's name for one drum, and the keys that the drum may have, the usual one first.
ONE_DRUM = {
    "kick|bass ?drum|bd|gran ?cassa|grosse (caisse|trommel)": KICKS,
    "rim ?(shot)?|side ?stick|cross ?stick": (37, 40),
    "snare|sd|rullante|caisse claire|kleine trommel": SNARES,
    "(hand ?)?clap": (39,),
    "open (hi ?)?(hat|hh)|(hi ?)?(hat|hh) open|ohh?": (46, 26),
    "(hi ?|high ?)?hat|c?hh|charleston": (42, 44, 46, 22, 26),
    "ride": (51, 53, 59),
    "crash|cymbal|piatti|becken": (49, 51, 52, 53, 55, 57, 59),
    "(floor|low?) tom": (43, *TOMS),
    "(hi|high) tom": (50, *TOMS),
    "tom": TOMS,
    "cow ?bell": (56,),
    "tamb(ourine)?": (54,),
    "shaker|maraca": (70, 69, 82),
    "conga": (63, 62, 64),
    "bongo": (60, 61),
    "clave": (75,),
}
BEAT = re.compile(r"\b(beat|groove|loop|rhythm|break|fill)s?\b")

# Judgements. Shares are of a line's notes.
LEAST_HITS = 16
NEARLY_ALL = 0.9
LEAST_CORE, LEAST_CYMBAL = 0.75, 0.12  # in a beat, and in no tune
LEAST_OF_EACH = 0.03  # of kicks and of snares, in a beat
WITH_CYMBAL = 0.2  # of the kicks, and of the snares, that are struck with a timekeeper
MOST_KEYS_OF_ONE_DRUM, MOST_KEYS_OF_A_BEAT, MOST_PADS = 3, 6, 8
LAYERED_SECONDS, LAYERED_QUARTERS = (
    0.09,
    0.2,
)  # at most, between the hits of two tracks that double each other
LEAST_DEGREES = 5  # of its scale, that a tune uses
LEAST_STEPS, LEAST_LEGATO = 0.3, 0.6  # of a tune's intervals, and of the time between its onsets


def settle_drums(lines: Sequence[Line], options: Options) -> tuple[list[Line], list[str]]:
    """The lines with drums known as such, and a warning for each that defies its channel."""
    settled, warnings = [], []
    for line in lines:
        asked = options.for_track(line.track + 1, line.channel % CHANNELS + 1)
        wish = True if asked.instrument and not line.asked else asked.drums
        if line.asked or wish == line.drums:
            pass
        elif wish is not None:
            line = _as_drums(line, _one_drum(line)) if wish else _as_pitched(line)
        elif line.drums and _is_a_tune(line):
            line = _as_pitched(line)
            warnings.append(
                f"{line.title} is on the drum channel but plays a tune; "
                f"--track-option {line.option}:drums=yes writes it as drums"
            )
        elif not line.drums and ((keys := _one_drum(line)) or _is_a_kit(line)):
            line = _as_drums(line, keys)
            warnings.append(
                f"{line.title} is taken for drums; "
                f"--track-option {line.option}:drums=no writes its pitches"
            )
        settled.append(line)
    return settled, warnings


def join_kits(lines: Sequence[Line]) -> tuple[list[Line], list[str]]:
    """All drums go on one staff, but for kits whose keys mean other drums. And a warning."""
    kits: dict[int, list[Line]] = defaultdict(list)
    for line in (line for line in lines if line.drums):
        layouts = np.array([drums.layout_of(p) for p in range(128)])[line.notes.program.clip(0)]
        for layout in np.unique(layouts).tolist():
            kits[layout].append(replace(line, notes=line.notes.take(layouts == layout)))
    kept = [line for line in lines if not line.drums] + [_kit(kits[key]) for key in sorted(kits)]
    lost = sum(len(line.notes) for line in lines) - sum(len(line.notes) for line in kept)
    return kept, [f"left out {counted(lost, 'drum hit')} that another track doubles"] * (lost > 0)


def _kit(lines: list[Line]) -> Line:
    """Two tracks that strike one drum at nearly one time make one hit: that nearer the grid."""
    line = joined(lines)
    notes = line.notes
    order = np.lexsort((notes.onset_seconds, notes.pitch))
    earlier, later = order[:-1], order[1:]
    gap = notes.onset_seconds[later] - notes.onset_seconds[earlier]
    layered = (notes.track[later] != notes.track[earlier]) & (gap < LAYERED_SECONDS)
    layered &= notes.onset_quarters[later] - notes.onset_quarters[earlier] < LAYERED_QUARTERS
    same = (notes.pitch[later] == notes.pitch[earlier]) & (layered | (gap == 0))
    away = distance_to_grid(notes.onset_quarters, 1 / 4)
    kept = np.ones(len(notes), bool)
    kept[np.where(away[earlier] > away[later], earlier, later)[same]] = False
    notes = replace(notes, program=notes.program.clip(0)).take(kept)
    name = line.name if len(lines) == 1 and _one_drum(line) else ""
    return replace(line, notes=notes, program=int(np.bincount(notes.program).argmax()), name=name)


def _as_drums(line: Line, keys: tuple[int, ...]) -> Line:
    """A sampler plays its one drum on any key."""
    notes = line.notes
    pitch = np.where(np.isin(notes.pitch, keys), notes.pitch, keys[0]) if keys else notes.pitch
    kit = np.where(np.isin(notes.program, PLAIN_KITS), notes.program, 0)
    notes = replace(notes, pitch=pitch, program=kit, drum=np.ones(len(notes), bool))
    return replace(line, notes=notes, drums=True)


def _as_pitched(line: Line) -> Line:
    notes = line.notes
    notes = replace(notes, drum=np.zeros(len(notes), bool))
    return replace(line, notes=notes, drums=False)


def _share(pitch: Ints, keys: Sequence[int]) -> float:
    return float(np.bincount(pitch, minlength=128)[list(keys)].sum() / len(pitch))


def _one_drum(line: Line) -> tuple[int, ...]:
    """The keys of the one drum that the line is named after, if it is."""
    for name in line.clues if line.program <= 0 else ():
        words = " ".join(names.words_of(name))
        found = (keys for drum, keys in ONE_DRUM.items() if re.search(rf"\b({drum})s?\b", words))
        if (keys := next(found, ())) and not names.read_name(name).kinds:
            pitch = line.notes.pitch
            if next(found, keys) != keys and _share(pitch, CORE) == 1 > _share(pitch, keys):
                return tuple(np.unique(pitch).tolist())  # such as "Kick and Snare"
            if len(np.unique(pitch)) <= MOST_KEYS_OF_ONE_DRUM or _share(pitch, keys) == 1:
                return keys
    return ()


def _is_a_kit(line: Line) -> bool:
    """The more its name says, the less its notes must."""
    pitch = line.notes.pitch
    if any(names.means_drums(name) for name in line.clues):
        if line.program > 0:
            return _plays_a_beat(line.notes)
        pads = line.program == NO_PROGRAM and len(np.unique(pitch)) <= MOST_PADS
        kit = _share(pitch, KIT_NOTES) >= NEARLY_ALL or _share(pitch, CORE) >= 0.5
        return (kit or pads) and not _melodic(line.notes)
    if line.program > 0 or _share(pitch, list({*CORE, *KIT_NOTES})) < NEARLY_ALL:
        return False
    if any(BEAT.search(" ".join(names.words_of(name))) for name in line.clues):
        few = len(np.unique(pitch)) <= MOST_KEYS_OF_A_BEAT and _share(pitch, CORE) >= NEARLY_ALL
        both = min(_share(pitch, KICKS), _share(pitch, SNARES)) >= LEAST_OF_EACH
        if few and both and not any("bass" in name.lower() for name in line.clues):
            return True
    return _plays_a_beat(line.notes)


def _plays_a_beat(notes: PlayedNotes) -> bool:
    """Kick and snare both fall with the cymbals: as pitches, clashes at the bottom of the bass."""
    pitch, onset = notes.pitch, notes.onset_seconds
    if len(pitch) < LEAST_HITS or _share(pitch, CORE) < LEAST_CORE:
        return False

    def falls_with(keys: Sequence[int], cymbals: Sequence[int]) -> bool:
        if _share(pitch, keys) < LEAST_OF_EACH or _share(pitch, cymbals) < LEAST_CYMBAL:
            return False
        apart = texture.distance_to(onset[np.isin(pitch, keys)], onset[np.isin(pitch, cymbals)])
        return bool(np.mean(apart < texture.TOGETHER_SECONDS) >= WITH_CYMBAL)

    # A side stick's or a clap's key makes fifths and octaves with the other cymbals.
    backbeat = falls_with((38, 40), TIMEKEEPERS) or falls_with((37, 39), (42, 22))
    return backbeat and falls_with(KICKS, TIMEKEEPERS)


def _is_a_tune(line: Line) -> bool:
    """Any two of its name, its program and its notes must say so."""
    if line.channel % CHANNELS != DRUM_CHANNEL or any(map(names.means_drums, line.clues)):
        return False
    kinds = [kind for name in line.clues for kind in names.read_name(name).kinds]
    no_kit = line.program > 0 and line.program not in drums.KIT_NAMES
    if not kinds and not no_kit:
        return False
    agree = line.program >= 0 and any(PLAYERS[k.program] == PLAYERS[line.program] for k in kinds)
    if agree and line.program > 0:
        return _share(line.notes.pitch, CORE) < NEARLY_ALL and not _plays_a_beat(line.notes)
    return _melodic(line.notes)


def _melodic(notes: PlayedNotes) -> bool:
    """Whether the notes keep to a scale, move by step, and are held."""
    classes = np.bincount(7 * notes.pitch % 12, minlength=12)  # in the order of fifths
    in_scale = max(np.roll(classes, -start)[:7].sum() for start in range(12)) / len(notes)
    if in_scale < NEARLY_ALL or np.count_nonzero(classes) < LEAST_DEGREES:
        return False
    gaps = np.diff(notes.onset_seconds)
    moves = np.flatnonzero(gaps > texture.TOGETHER_SECONDS)
    if not len(moves) or _share(notes.pitch, CORE) > LEAST_CORE:
        return False
    steps = np.isin(np.abs(np.diff(notes.pitch[moves])), (1, 2)).sum() / len(moves)
    held = (notes.release_seconds - notes.onset_seconds)[moves] / gaps[moves]
    return bool(steps >= LEAST_STEPS and np.median(held) >= LEAST_LEGATO)
