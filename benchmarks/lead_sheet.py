"""Count the songs whose lead sheet has the right melody, found from the notes alone.

The right track is the one named MELODY, or else the one that the lyrics go to. All text is taken
out of each file and its tracks are shuffled, so that neither names, words nor order can help.
"""

import argparse
import io
import random
from collections import Counter
from pathlib import Path

import mido

from benchmarks.midi_edits import timed, to_track
from midi2score import pipeline
from midi2score.model.transcription import WrittenPart
from midi2score.options import Options

TEXT = ("track_name", "instrument_name", "lyrics", "text")


def main_track(part: WrittenPart) -> int:
    """Counted from 0."""
    assert part.played is not None
    return int(Counter(part.played.track[part.notes.source].tolist()).most_common()[0][0])


def melody_track(path: Path, file: mido.MidiFile) -> int | None:
    for number, track in enumerate(file.tracks):
        if track.name.strip().upper() == "MELODY":
            return number
    if not any(message.type == "lyrics" for track in file.tracks for message in track):
        return None
    parts = pipeline.run(path, Options()).transcription.parts
    singer = max(parts, key=lambda part: len(part.lyrics))
    return main_track(singer) if singer.lyrics else None


def chosen_track(file: mido.MidiFile, seed: str) -> int:
    order = [0, *random.Random(seed).sample(range(1, len(file.tracks)), len(file.tracks) - 1)]
    tracks = [to_track(e for e in timed(file.tracks[n]) if e[1].type not in TEXT) for n in order]
    data = io.BytesIO()
    mido.MidiFile(ticks_per_beat=file.ticks_per_beat, tracks=tracks).save(file=data)
    [melody] = pipeline.run(data.getvalue(), Options(lead_sheet=True)).transcription.parts
    return order[main_track(melody)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="MIDI files")
    right = total = 0
    for path in parser.parse_args().files:
        try:
            file = mido.MidiFile(path, clip=True)
        except (OSError, EOFError, ValueError, mido.KeySignatureError) as error:
            print(f"{path.name}: skipped, as mido cannot read it: {error}")
            continue
        if len(file.tracks) > 2 and (meant := melody_track(path, file)) is not None:
            chosen = chosen_track(file, path.name)
            right, total = right + (chosen == meant), total + 1
            if chosen != meant:
                print(f"{path.name}: track {chosen + 1} for {meant + 1}")
    print(f"{right} of {total} lead sheets have the melody's track")


if __name__ == "__main__":
    main()
