"""`midi2score review`: a page in the browser for seeing, hearing and correcting a score."""

import threading
import webbrowser
from pathlib import Path

import click

from midi2score import review
from midi2score.cli.messages import say
from midi2score.errors import InputError


@click.command()
@click.argument("file", required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    metavar="N",
    help="The port on 127.0.0.1. Default: any that is free.",
)
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def command(file: str | None, port: int, no_browser: bool) -> None:
    """See, hear and correct the score of a MIDI FILE in the browser.

    Without a FILE, the page asks for one. It runs on this computer alone, until Ctrl-C.
    """
    review.require()
    from midi2score.review.server import Server
    from midi2score.review.session import Session
    from midi2score.review.store import Store, usual_folder
    from midi2score.review.upload import Upload

    first = None if file is None else Upload(Path(file).name, _contents(file))
    with Session(Store(usual_folder()), first) as session:
        server = Server(session, port)
        click.echo(server.address)
        say("The page is at that address. Ctrl-C stops it; your corrections are kept.")
        if not no_browser:  # a browser that runs in the terminal would never return
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.run()


def _contents(file: str) -> bytes:
    from midi2score.midi.file import read_bytes

    try:
        return read_bytes(file)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
