"""Run the grid network, which gives each eighth of a file's own grid its place in the bar.

It is a small stack of dilated convolutions. `training/rhythm/grid.py` trains it.
"""

from midi2score.fitted.network import convolve, linear, softmax
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.model.columns import Floats
from midi2score.network.grid_features import GridNotes, Sung, grid_features

MODEL = "grid"
TEMPERATURE = 1.5  # the network is too sure of music that it has not seen


def place_probabilities(
    notes: GridNotes, pedal: Floats, eighth_seconds: Floats, sung: Sung
) -> Matrix:
    """A row for each eighth, and a column for each eighth of a bar in each of `labels.METRES`."""
    weights = load_weights(MODEL)
    features = grid_features(notes, pedal, eighth_seconds, sung, weights["stress"])
    return softmax(linear(weights, "places", convolve(weights, "body", features)) / TEMPERATURE)
