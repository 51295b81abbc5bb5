"""The former names of `midi2score.rhythm.live.network`."""

from midi2score.rhythm.live.network import Predictions, RhythmNetwork

Heard = Predictions


class Listener(RhythmNetwork):
    hear = RhythmNetwork.predict
