"""Nobody's work is lost, whichever way a file comes to be written."""

import errno
import os
import shutil
from pathlib import Path

import pytest

import midi2score
from midi2score.files import writing
from tests.batch.collection import fill, scores
from tests.cli.running import TUNE, here
from tests.music import midi

pytestmark = pytest.mark.usefixtures("quick_workers")

OTHER_TUNE = midi("C4 E4 G4")


def by_command(*arguments):
    def convert(key):
        status, lines = here(*arguments, "--key", key, "--quiet")
        assert status == 0
        return lines

    return convert


WAYS = {
    "alone": by_command("in.mid"),
    "into a folder": by_command("in.mid", "-o", "."),
    "in a worker": by_command("in.mid", "--timeout", "60"),
    "in a collection": by_command("."),
    "with force": by_command(".", "--force"),
    "from Python": lambda key: list(midi2score.convert("in.mid", key=key).warnings),
}
each_way = pytest.mark.parametrize("convert", WAYS.values(), ids=WAYS)


def edit(name):
    """As in a text editor, which leaves the seal in place. Returns the edited file."""
    data = Path(name).read_bytes().replace(b"<step>A</step>", b"<step>B</step>")
    assert data != Path(name).read_bytes()
    Path(name).write_bytes(data)
    return data


@each_way
def test_a_file_of_the_user_s_is_kept_as_a_backup(convert):
    Path("in.musicxml").write_text("mine")
    Path("in.backup1.musicxml").write_text("mine too")
    (warning,) = convert("G")
    assert "in.musicxml" in warning and "in.backup2.musicxml" in warning
    assert Path("in.backup1.musicxml").read_text() == "mine too"
    assert Path("in.backup2.musicxml").read_text() == "mine"
    assert "<score-partwise" in Path("in.musicxml").read_text()


@each_way
def test_our_own_score_is_replaced_without_a_word_until_it_is_edited(convert):
    assert convert("G") == convert("D") == []
    assert scores(".") == ["in.mid", "in.musicxml"]
    assert "<fifths>2</fifths>" in Path("in.musicxml").read_text()
    edited = edit("in.musicxml")
    assert len(convert("F")) == 1
    assert Path("in.backup1.musicxml").read_bytes() == edited
    assert convert("F") == []


@pytest.mark.parametrize("rerun", ["top", "copy/songs"])
def test_edits_outlive_a_run_from_the_parent_folder_or_on_a_copy(rerun):
    fill("top/songs", "edited.mid", "plain.mid")
    here("top/songs")
    edited = edit("top/songs/edited.musicxml")
    shutil.copytree("top", "copy", copy_function=shutil.copyfile)
    assert here(rerun, "--key", "D").status == 0
    songs = Path(rerun.removesuffix("/songs"), "songs")
    assert [name for name in scores(songs) if "backup" in name] == ["edited.backup1.musicxml"]
    assert (songs / "edited.backup1.musicxml").read_bytes() == edited


@pytest.mark.parametrize("more", [[], ["--timeout", "60"]])
def test_the_one_file_named_with_o_is_replaced(more):
    Path("out.ly").write_text("mine")
    assert here("in.mid", "-o", "out.ly", "-q", *more) == (0, [])
    assert scores(".") == ["in.mid", "out.ly"]


def test_a_link_in_the_way_is_moved_and_what_it_points_at_is_untouched():
    Path("mine.txt").write_text("mine")
    os.symlink("mine.txt", "in.musicxml")
    here("in.mid")
    assert Path("mine.txt").read_text() == "mine"
    assert os.readlink("in.backup1.musicxml") == "mine.txt"
    assert not os.path.islink("in.musicxml")


def test_a_failed_write_puts_the_user_s_file_back(monkeypatch):
    def replace(path, target):
        if path.suffix == ".part":
            raise OSError(errno.EIO, "Disk fault")
        os.replace(path, target)

    Path("in.musicxml").write_text("mine")
    monkeypatch.setattr(Path, "replace", replace)
    assert here("in.mid").status == 1
    assert scores(".") == ["in.mid", "in.musicxml"]
    assert Path("in.musicxml").read_text() == "mine"


@pytest.mark.parametrize("first", ["top/songs", "top/songs/a.kar"])
@pytest.mark.parametrize("second", ["top/songs", "top", "top/songs/a.mid"])
def test_a_score_keeps_its_name_when_another_input_arrives(first, second):
    fill("top/songs", "a.kar")
    here(first)
    before = Path("top/songs/a.musicxml").read_bytes()
    fill("top/songs", "a.mid", data=OTHER_TUNE)
    for _ in range(2):
        assert here(second, "--force", "-q") == (0, [])
        assert scores("top/songs") == ["a.kar", "a.mid", "a.mid.musicxml", "a.musicxml"]
        assert Path("top/songs/a.musicxml").read_bytes() == before


def test_a_score_saved_by_an_editor_keeps_its_name_too():
    fill("songs", "a.kar")
    here("songs")
    Path("songs/a.musicxml").write_text("saved with no seal")
    fill("songs", "a.mid")
    here("songs")
    assert Path("songs/a.musicxml").read_text() == "saved with no seal"
    assert scores("songs") == ["a.kar", "a.mid", "a.mid.musicxml", "a.musicxml"]


def test_another_folder_s_input_of_the_same_name_gets_its_own_score_but_a_copy_does_not():
    fill("y", "a.mid")
    here("y", "-o", "out")
    before = Path("out/a.musicxml").read_bytes()
    fill("x", "a.mid", data=OTHER_TUNE)
    shutil.copytree("y", "z")
    for inputs in (["x"], ["x", "y"], ["z"]):
        assert here(*inputs, "-o", "out").status == 0
        assert scores("out") == ["a.mid.musicxml", "a.musicxml"]
        assert Path("out/a.musicxml").read_bytes() == before


def test_only_our_own_later_pages_are_removed(pages):
    pages(4)
    here("in.mid", "-o", "out.svg")
    Path("out-page3.svg").write_text("annotated")
    pages(1)
    assert here("in.mid", "-o", "out.svg", "-q") == (0, [])
    assert scores(".") == ["in.mid", "out-page3.svg", "out.svg"]


def test_another_score_that_is_named_like_a_page_is_not_one(pages):
    pages(1)
    here("in.mid", "-o", "out-page2.svg")
    other = Path("out-page2.svg").read_bytes()
    here("in.mid", "-o", "out.svg")
    assert Path("out-page2.svg").read_bytes() == other
    pages(2)
    done = midi2score.convert("in.mid", "out.svg")
    assert done.files == (Path("out.svg"), Path("out-page2.svg"))
    assert len(done.warnings) == 1
    assert Path("out-page2.backup1.svg").read_bytes() == other


@pytest.mark.parametrize("target", ["b.mid", "B.KAR", "new.midi", "hidden.ly", "link.ly"])
def test_a_midi_file_is_never_a_target(folder, target):
    fill(".", "b.mid", "B.KAR", "hidden.ly")
    os.symlink("b.mid", "link.ly")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    status, (line,) = here("in.mid", "-o", target, "--format", "ly", "--force")
    assert status == 1 and "MIDI file" in line
    with pytest.raises(midi2score.OutputError, match="MIDI file"):
        midi2score.convert(TUNE, target, format="ly")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_report_replaces_only_our_own_report():
    Path("r.csv").write_text("my accounts")
    assert "r.backup1.csv" in here(".", "--report", "r.csv", "-q").lines[0]
    assert here(".", "--report", "r.csv", "-q") == (0, [])
    with open("r.csv", "a") as report:
        report.write("my remark")
    here(".", "--report", "r.csv")
    assert Path("r.backup1.csv").read_text() == "my accounts"
    assert Path("r.backup2.csv").read_text().endswith("my remark")
    assert here("in.mid", "-o", "r.csv", "--format", "ly", "--report", "r.csv").status == 2


def test_a_table_of_wrong_notes_replaces_nobody_s_file():
    here("in.mid")
    Path("wrong.csv").write_text("mine")
    for _ in range(2):
        arguments = ["in.musicxml", "--speller", "ps13", "--wrong-notes", "wrong.csv"]
        assert here("evaluate", *arguments).status == 0
    assert scores(".") == ["in.mid", "in.musicxml", "wrong.backup1.csv", "wrong.csv"]
    assert Path("wrong.backup1.csv").read_text() == "mine"


def test_a_file_is_on_the_disk_before_it_replaces_another(tmp_path, monkeypatch):
    (target := tmp_path / "a.ly").write_bytes(b"old")
    flushed = []
    monkeypatch.setattr(
        "os.fsync", lambda file: flushed.append((os.fstat(file).st_ino, target.read_bytes()))
    )
    writing.write_file(target, b"new")
    assert flushed == [(target.stat().st_ino, b"old"), (tmp_path.stat().st_ino, b"new")]
