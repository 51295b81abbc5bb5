"""The stages of one conversion, called in order. Nothing heavy is imported until they run."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from midi2score import formats
from midi2score.options import Options, values

if TYPE_CHECKING:
    from music21.stream import Score

    from midi2score.model.transcription import Transcription
    from midi2score.pipeline import Result


@contextlib.contextmanager
def paused_gc() -> Iterator[None]:
    """Hold off the cycle collector: a growing score has many objects and no garbage to find."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def decide(source: Any, options: Options, stem: str) -> Result:
    """Read and transcribe. `stem` is the title if neither file nor options give one."""
    from midi2score import pipeline

    result = pipeline.run(source, options)
    if result.transcription.title or options.title is not None:
        return result
    return replace(result, transcription=replace(result.transcription, title=values.text(stem)))


def build(transcription: Transcription, options: Options) -> Score:
    from midi2score import engraving, writers

    return writers.build_score(engraving.engrave(transcription, options))


def render(transcription: Transcription, options: Options, format: str) -> list[bytes]:
    """The contents of the output: one file, or one for each page."""
    return formats.render(build(transcription, options), format, options.paper)
