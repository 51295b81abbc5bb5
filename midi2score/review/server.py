"""Listen on this computer alone, at an address that cannot be guessed."""

import logging
import secrets
import socket

from waitress.server import create_server

from midi2score.errors import Midi2ScoreError
from midi2score.model.limits import MOST_BYTES
from midi2score.review.guard import HOST
from midi2score.review.routes import make_app
from midi2score.review.session import Session

THREADS = 8  # more than the six requests that a browser makes at once
TOKEN_BYTES = 24


class Server:
    """It takes its port at once, and answers once it is run. Port 0 is any that is free."""

    def __init__(self, session: Session, port: int) -> None:
        try:
            listener = socket.create_server((HOST, port))
        except OSError as error:
            cause = (error.strerror or "").partition(" (")[0].lower()
            raise Midi2ScoreError(
                f"port {port} cannot be used ({cause}); give another, or leave out --port"
            ) from error
        port, token = listener.getsockname()[1], secrets.token_urlsafe(TOKEN_BYTES)
        self.address = f"http://{HOST}:{port}/{token}/"
        logging.getLogger("waitress").setLevel(logging.ERROR)  # it warns whenever a request waits
        self._server = create_server(
            make_app(session, port, token),
            sockets=[listener],
            threads=THREADS,
            # The page sends one byte past the limit, so that the refusal is the usual one.
            max_request_body_size=MOST_BYTES + 2,
            ident="midi2score",
        )

    def run(self) -> None:
        """Answer until Ctrl-C."""
        self._server.run()
