import tomllib
from fnmatch import fnmatch
from pathlib import Path

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def test_every_data_file_is_installed():
    patterns = ["*.py", "*.pyc", ".*", *PROJECT["tool"]["setuptools"]["package-data"]["*"]]
    names = [path.name for path in (ROOT / "midi2score").rglob("*") if path.is_file()]
    assert "py.typed" in names
    assert [name for name in names if not any(fnmatch(name, one) for one in patterns)] == []


def test_only_training_needs_pytorch():
    extras = PROJECT["project"]["optional-dependencies"]
    needs = {"core": PROJECT["project"]["dependencies"], **extras}
    heavy = [name for name in needs if any("torch" in n or "train" in n for n in needs[name])]
    assert heavy == ["train"]
