"""One input of a collection."""

from pathlib import Path
from typing import NamedTuple


class Item(NamedTuple):
    source: Path
    target: Path
    home: Path | None = None  # the folder that holds the target's ledger
    problem: str = ""  # why the source cannot even be tried
    named: bool = False  # whether the user named the target itself
