"""The former names of two functions of `midi2score.pipeline`."""

from midi2score.pipeline import render
from midi2score.pipeline import run as decide

__all__ = ["decide", "render"]
