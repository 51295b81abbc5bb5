"""The former name of `positions`."""

from midi2score.rhythm.live.positions import *  # noqa: F403
