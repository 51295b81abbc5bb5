"""Who may use the server, and what the browser may do with its answers.

Other users of the computer can reach the port, and so can any web page that is open in the browser.
The token keeps both out. The check of Host defeats a site whose name has been pointed at this
computer, and the check of Origin one that has somehow learnt the address.
"""

import secrets

from flask import Request

HOST = "127.0.0.1"
_NAMES = (HOST, "localhost")
_USUAL_PORT = 80  # which browsers leave out of Host and Origin

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

OLD_ADDRESS = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>midi2score</title>
<h1>This address is out of date</h1>
<p>midi2score has a new address each time that it starts. Open the whole of the one that it printed.
Your recent files and takes are listed there.</p></html>
"""


def is_allowed(request: Request, port: int, token: str) -> bool:
    """The token is the first step of the path, so the page's relative links carry it."""
    host, origin = request.headers.get("Host"), request.headers.get("Origin")
    hosts = {name if port == _USUAL_PORT else f"{name}:{port}" for name in _NAMES}
    reading = request.method in ("GET", "HEAD")  # for which a browser may send no Origin
    given = request.path.split("/")[1]
    return (
        host in hosts
        and (origin == f"http://{host}" or (origin is None and reading))
        and secrets.compare_digest(given.encode(), token.encode())
    )
