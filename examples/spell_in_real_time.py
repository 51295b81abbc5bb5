"""Print the name of each note half a second, at most, after it is played.

    python examples/spell_in_real_time.py piece.mid        # plays the file back, silently
    python examples/spell_in_real_time.py --port "NAME"    # needs: pip install python-rtmidi

Ctrl-C ends it.
"""

import contextlib
import time

import click
import mido

from midi2score.spelling import RealTimeSpeller

DRUM_CHANNEL = 9
PAUSE = 0.005  # seconds between looks for a message


def from_port(port):
    """Pairs of a time and a message. While the port is silent, the message is None."""
    start = time.monotonic()
    while (message := port.poll()) or not port.closed:
        yield time.monotonic() - start, message
        if message is None:
            time.sleep(PAUSE)


def from_file(file, speed):
    """The same from a file, with the file's own times."""
    start, due = time.monotonic(), 0.0
    for message in file:
        due += message.time
        while (now := (time.monotonic() - start) * speed) < due:
            yield now, None
            time.sleep(PAUSE)
        yield due, message


def follow(events):
    speller = RealTimeSpeller()
    with contextlib.suppress(KeyboardInterrupt):
        for now, message in events:
            is_note = message and message.type in ("note_on", "note_off")
            if not is_note or message.channel == DRUM_CHANNEL:
                show(speller.advance(now))
            elif message.type == "note_on" and message.velocity:
                show(speller.note_on(message.note, now))
            else:
                show(speller.note_off(message.note, now))
    show(speller.finish())


def show(notes):
    for onset, name in notes:
        print(f"{onset:8.3f}  {name}", flush=True)


@click.command()
@click.argument("file", required=False)
@click.option("--port", help="Listen to this MIDI input instead.")
@click.option("--speed", default=1.0, type=click.FloatRange(0.01), help="Of the playback.")
def main(file, port, speed):
    """Name the notes of a MIDI FILE, or of a port, as they arrive."""
    if (file is None) == (port is None):
        raise click.UsageError("give a MIDI file or --port")
    try:
        with mido.open_input(port) if file is None else mido.MidiFile(file) as source:
            follow(from_port(source) if file is None else from_file(source, speed))
    except ImportError as error:
        raise click.ClickException(f"{error}; a port needs: pip install python-rtmidi") from error
    except (OSError, EOFError, TypeError, ValueError) as error:
        raise click.ClickException(f"{file or port}: {str(error) or 'ends too soon'}") from error


if __name__ == "__main__":
    main()
