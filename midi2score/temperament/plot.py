"""Draws a measured tuning over the candidates, round the circle of fifths."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from midi2score.errors import OptionError
from midi2score.files.seals import sealed
from midi2score.files.writing import write_file
from midi2score.temperament.extra import require
from midi2score.temperament.result import Identification

# Each format, with the metadata that would otherwise make every run's bytes differ.
FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
STYLE = {"svg.hashsalt": "midi2score", "text.parse_math": False, "text.usetex": False}
FIFTHS = [(3 + 7 * step) % 12 for step in range(12)]  # Eb to G#
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe and Ito's


def plot_format(target: str | os.PathLike[str]) -> str:
    """The format that the name asks for."""
    suffix = Path(target).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise OptionError(f"{target}: a plot's name must end in .png, .svg or .pdf")
    return suffix


def save_plot(result: Identification, target: str | os.PathLike[str]) -> None:
    """Draw the measured tuning over the six nearest candidates, as PNG, SVG or PDF."""
    write_file(target, plot_bytes(result, plot_format(target)))


def plot_bytes(result: Identification, suffix: str) -> bytes:
    image = io.BytesIO()
    with require("matplotlib").rc_context(STYLE):
        figure = require("matplotlib.figure").Figure(figsize=(10, 5), layout="constrained")
        _draw(figure.subplots(), result)
        figure.savefig(image, format=suffix, dpi=130, metadata=FORMATS[suffix])
    return sealed(image.getvalue(), suffix, "plot")


def _draw(axes: Any, result: Identification) -> None:
    rows = [result.pitch_classes[index] for index in FIFTHS]
    cents = np.array([row.cents for row in rows], float)  # None becomes NaN
    errors = np.array([row.uncertainty for row in rows], float)
    heard = np.isfinite(cents)
    handles = [axes.errorbar(range(12), cents, errors, fmt="o", color="black", capsize=3, zorder=9)]
    labels = ["measured, with uncertainty"]
    for place, (match, colour) in enumerate(zip(result.ranking, COLOURS, strict=False)):
        curve = np.array(match.cents)[FIFTHS]
        curve += np.average((cents - curve)[heard], weights=errors[heard] ** -2)  # as compared
        width, opacity = (2.5, 1) if place == 0 else (1.2, 0.75)
        handles += axes.plot(curve, color=colour, linewidth=width, alpha=opacity, zorder=8 - place)
        labels.append(f"{match.name} ({match.distance:.1f} cents away)")

    verdicts = {"close": " (a close call)", "thin": "Too little evidence", "no-fit": "Nothing fits"}
    title = (result.temperament or "") + verdicts.get(result.verdict, "")
    axes.set_title(f"{title}, A4 = {result.a4:.1f} Hz", loc="left")
    axes.set_xticks(range(12), [f"{row.name}\n{row.seconds:.1f}" for row in rows])
    axes.set_xlabel("Pitch class by fifths, and seconds of evidence")
    axes.set_ylabel("Cents from equal temperament")
    axes.grid(color="0.92")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(handles, labels, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
