"""The evidence for each *place*: an eighth of a bar in one of the metres that are told apart.

A small network of dilated convolutions gives it, and a smaller one adds the lyrics to its input.
`training/metre` fits their twins in PyTorch.
"""

import numpy as np

from midi2score.fitted.network import convolve, linear, softmax
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.model.columns import Floats
from midi2score.model.signatures import QUARTER, Metre
from midi2score.rhythm.metre.features import GridNotes, describe
from midi2score.rhythm.metre.lyrics import Sung, describe_lyrics

EIGHTH = QUARTER // 2
METRES = (
    *(Metre(upper, 4) for upper in (2, 3, 4, 5, 6)),
    *(Metre(upper, 8) for upper in (3, 5, 6, 7, 9, 12)),
    *(Metre(upper, 2) for upper in (2, 3)),
)
LENGTHS = np.array([metre.length // EIGHTH for metre in METRES])
DOWNBEATS = np.cumsum(LENGTHS) - LENGTHS  # each metre's first place
METRE_OF = np.repeat(np.arange(len(METRES)), LENGTHS)  # for each place
EIGHTH_OF = np.arange(LENGTHS.sum()) - DOWNBEATS[METRE_OF]  # counted from the barline


def weigh_places(
    notes: GridNotes, pedal: Floats, eighth_seconds: Floats, sung: Sung | None = None
) -> Matrix:
    """For each eighth, the chance of each place. The first arguments are those of `describe`."""
    weights = load_weights("metre")
    features = describe(notes, pedal, eighth_seconds)
    if sung is not None:
        own, words = load_weights("lyrics"), describe_lyrics(sung, notes, len(features))
        features += linear(own, "features", convolve(own, "body", words))
    return softmax(linear(weights, "places", convolve(weights, "body", features)))
