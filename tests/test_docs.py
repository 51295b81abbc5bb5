"""The manual's links lead somewhere, and the files, modules and flags that it names exist."""

import pkgutil
import re
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PACKAGES = ("midi2score", "benchmarks", "training", "tests", "examples")
ANY_PACKAGE = "|".join(PACKAGES)
ENTRY_POINT_GROUPS = {"midi2score.spellers"}


def dead_links(text, page):
    for target in re.findall(r"\]\((?!https?:|mailto:)([^)\s]+)\)", text):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        if not path.exists() or (anchor and anchor not in _anchors(path)):
            yield target


def _anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def missing_files(text):
    """A path is given from the root, or by its end, as in `rhythm/bars.py`."""
    in_code = re.findall(r"`(?!build/)([\w/]+\.(?:py|npz)|\w+(?:/\w+)*/)`", text)
    from_root = re.findall(rf"(?<![\w/.~])(?:{ANY_PACKAGE}|docs)/[\w/.-]*[\w/]", text)
    for name in in_code + from_root:
        if not any(path.endswith("/" + name.rstrip("/")) for path in _paths()):
            yield name


@cache
def _paths():
    folders = [ROOT / name for name in (*PACKAGES, "docs")]
    return [path.as_posix() for folder in folders for path in (folder, *folder.rglob("*"))]


def missing_modules(text):
    """Dotted names, and what the examples import."""
    names = re.findall(rf"(?<![\w/.-])(?:{ANY_PACKAGE})(?!\.md)(?:\.[A-Za-z_]\w*)+", text)
    for module, imported in re.findall(r"from (midi2score[\w.]*) import ([\w, ]+)", text):
        names += [f"{module}.{name.split()[0]}" for name in imported.split(",") if name.strip()]
    for name in set(names) - ENTRY_POINT_GROUPS:
        path = ROOT.joinpath(*name.split("."))
        if not (path.is_dir() or path.with_suffix(".py").exists() or _is_defined(name)):
            yield name


def _is_defined(name):
    *module, last = name.split(".")
    if module[0] == "training":  # read, since importing it needs PyTorch
        source = ROOT.joinpath(*module).with_suffix(".py")
        pattern = rf"^(class |def )?{last}\b"
        return source.exists() and bool(re.search(pattern, source.read_text("utf-8"), re.MULTILINE))
    try:
        pkgutil.resolve_name(name)
    except (ModuleNotFoundError, AttributeError):
        return False
    return True


def unknown_flags(text):
    """Flags in a code span of their own, or after one of our commands."""
    commands = re.findall(r"^ *(?:midi2score|python -m) .*", text, re.MULTILINE)
    for words in commands + re.findall(r"`(?:midi2score [^`]*|--[^`]*)`", text):
        yield from set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", words)) - _flags()


@cache
def _flags():
    from midi2score.cli.convert import command

    declared = {flag for p in command.params for flag in (*p.opts, *p.secondary_opts)}
    sources = (Path(path).read_text("utf-8") for path in _paths() if _is_command(path))
    spelt = {flag for text in sources for flag in re.findall(r'["/](--[a-z0-9-]+)(?=["/])', text)}
    return declared | spelt | {"--help"}


def _is_command(path):
    return path.endswith(".py") and not Path(path).is_relative_to(ROOT / "tests")


def faults(text, page):
    found = *missing_files(text), *missing_modules(text), *unknown_flags(text)
    return sorted({*dead_links(text, page), *found})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_what_a_page_names_exists(page):
    assert faults(page.read_text("utf-8"), page) == []


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("[a](usage.md) [b](gone.md)", "gone.md"),
        ("[a](usage.md#gone)", "usage.md#gone"),
        ("`model/score.py` and `model/gone.py`", "model/gone.py"),
        ("see tests/gone.", "tests/gone"),
        ("`midi2score.convert` and `midi2score.gone`", "midi2score.gone"),
        ("from midi2score.errors import InputError, Gone", "midi2score.errors.Gone"),
        ("    python -m benchmarks.gone --every 2", "benchmarks.gone"),
        ("    midi2score in.mid --no-pedal --gone", "--gone"),
    ],
)
def test_each_kind_of_fault_is_noticed(text, fault):
    assert faults(text, ROOT / "docs/usage.md") == [fault]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme] == []
