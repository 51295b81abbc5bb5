"""All that a user has asked of one file: options and corrections, and the history of both."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from midi2score import api
from midi2score.corrections import CorrectionsFile
from midi2score.corrections.file import SETTINGS, Action
from midi2score.errors import OptionError
from midi2score.options import Options
from midi2score.options.parsing import DECLARED

TRACK_SETTINGS = (
    *("instrument", "grid", "voices", "keep", "join"),
    *("name", "clef", "octave", "staves", "chords", "tab", "capo"),
)
_DRUMS = "drums=yes"
_LABELS = {"track_options": "track"}


def label_of(option: str) -> str:
    """What an error calls it."""
    return _LABELS.get(option, option.replace("_", " "))


@dataclass(frozen=True)
class Choices:
    corrections: CorrectionsFile
    # As the API takes them, with values as they would be typed after the flags.
    keywords: Mapping[str, Any] = field(default_factory=dict)

    def options(self) -> Options:
        given = {**self.keywords, "corrections": self.corrections}
        return api.check_options(given, label_of)

    @classmethod
    def of(cls, file: CorrectionsFile) -> Self:
        return cls(replace(file, settings={}), file.settings)

    @property
    def file(self) -> CorrectionsFile:
        """The one file that holds them all."""
        return replace(self.corrections, settings=self.keywords)

    def with_keywords(self, changes: Mapping[str, Any]) -> Self:
        """None takes a keyword away."""
        for name, value in changes.items():
            if name not in SETTINGS:
                raise OptionError(f"the page has no option {name!r}")
            many = name == "track_options" or (DECLARED[name].repeats and isinstance(value, list))
            texts, kinds = (value, str) if many else ([value], str | bool | None)
            if not isinstance(texts, list) or not all(isinstance(text, kinds) for text in texts):
                raise OptionError(f"give {name} as text")
        keywords = {**self.keywords, **changes}
        return replace(self, keywords={n: v for n, v in keywords.items() if v not in (None, [])})

    def track_settings(self, track: str) -> dict[str, str]:
        """What is asked of a track, such as "2", or of a channel, such as "ch10"."""
        given = map(_parsed, self.keywords.get("track_options", ()))
        return {setting: value for which, setting, value in given if which == track}

    def with_track_setting(self, track: str, setting: str, value: str) -> Self:
        """An empty value takes the setting away."""
        if setting not in TRACK_SETTINGS:
            raise OptionError(f"a track has no setting {setting!r}")
        texts = self.keywords.get("track_options", ())
        texts = [text for text in texts if _parsed(text)[:2] != (track, setting)]
        said = _DRUMS if (setting, value) == ("instrument", "drums") else f"{setting}={value}"
        return self.with_keywords({"track_options": texts + [f"{track}:{said}"] * bool(value)})


def _parsed(text: str) -> tuple[str, str, str]:
    """A track, a setting and its value. On the page, drums are an instrument like any other."""
    track, _, said = text.partition(":")
    setting, _, value = ("instrument=drums" if said == _DRUMS else said).partition("=")
    return track, setting, value


@dataclass(frozen=True)
class History:
    """The choices in the order in which they were made. Those after `place` can be redone."""

    steps: tuple[Choices, ...]
    place: int = 0

    @property
    def now(self) -> Choices:
        return self.steps[self.place]

    def then(self, choices: Choices) -> "History":
        if choices == self.now:
            return self
        return History((*self.steps[: self.place + 1], choices), self.place + 1)

    def undone(self) -> list[Action]:
        """The actions that redoing would bring back."""
        later = (a for step in self.steps[self.place + 1 :] for a in step.corrections.actions)
        return [
            action for action in dict.fromkeys(later) if action not in self.now.corrections.actions
        ]

    def can_move(self, steps: int) -> bool:
        return 0 <= self.place + steps < len(self.steps)

    def moved(self, steps: int) -> "History":
        return replace(self, place=self.place + steps) if self.can_move(steps) else self
