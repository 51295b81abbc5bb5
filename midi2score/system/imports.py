"""Start quickly, by loading only as much of each library as is used.

`import music21` also imports its tests, its corpus, every converter and an HTTP client, which is
three quarters of its time. Here such modules are *deferred*: the module exists, but its code runs
only when something asks for a name in it. So all of a library still works, for a speller's
plug-in, say.

This changes how a process imports, so it is for our own processes, and never for a user's.
"""

import importlib
import sys
import threading
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

_DEFERRED = frozenset(
    {
        "mido",  # it looks up its own version, and opens the way to MIDI ports
        "music21",
        "music21.metadata.caching",
        "music21.musicxml",
        "music21.sieve",
        "music21.tree",  # its examples bring in the converters, and they bring in `requests`
        "urllib.request",
        "webcolors",
    }
)


def defer_unused_modules() -> None:
    """Call before any library is imported."""
    if _DeferringFinder not in sys.meta_path:
        sys.meta_path.insert(0, _DeferringFinder)


class _DeferringFinder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _DEFERRED else None
        if spec is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        spec.loader = _DeferringLoader(name, spec.loader.path)
        return spec


class _DeferringLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        run, names = super().exec_module, vars(module)
        waiting, lock = [module], threading.RLock()

        def on_first_use(name: str) -> object:
            if name == "__path__":  # the import system is asking whether it is a package
                raise AttributeError(name)
            inner = f"{self.name}.{name}"
            if "__path__" in names and PathFinder.find_spec(inner, names["__path__"]):
                return importlib.import_module(inner)
            with lock:
                if waiting:
                    run(waiting.pop())
                    if names["__getattr__"] is on_first_use:
                        del names["__getattr__"]
            if name in names or names.get("__getattr__") is not on_first_use:
                return getattr(module, name)
            raise AttributeError(name)  # its own code is still running

        names["__getattr__"] = on_first_use
