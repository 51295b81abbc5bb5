import csv
import gc
import json
import os
import shutil
import sys
from pathlib import Path

import pytest

from midi2score import cli
from midi2score.batch import job, ledger, workers
from midi2score.batch.job import Outcome
from midi2score.batch.report import cell
from midi2score.files.scores import Printed
from midi2score.fitted import weights
from midi2score.options import Options
from tests.batch.collection import fill, scores
from tests.cli.running import TUNE, here
from tests.music import midi

pytestmark = pytest.mark.usefixtures("quick_workers")


def outcomes(*arguments):
    here(*arguments, "--report", "report.jsonl")
    rows = map(json.loads, Path("report.jsonl").read_text().splitlines())
    return {os.path.basename(row["input"]): row["outcome"] for row in rows}


def test_a_folder_is_mirrored():
    fill("in", "a/b.mid", "a/c d.MIDI", "さくら.Kar", "e.rmi", "f.smf", "notes.txt", "._e.rmi")
    status, lines = here("in", "-o", "out/deep", "--format", "ly")
    assert status == 0
    assert scores("out/deep") == ["a/b.ly", "a/c d.ly", "e.ly", "f.ly", "さくら.ly"]
    assert len(lines) == 1
    assert lines[0].startswith("5 files: 5 converted, 0 skipped as up to date, 0 failed")


def test_a_collection_gives_the_bytes_of_a_single_conversion():
    fill("in", "a.mid")
    here("in", "--key", "D")
    here("in/a.mid", "-o", "alone.musicxml", "--key", "D")
    assert Path("in/a.musicxml").read_bytes() == Path("alone.musicxml").read_bytes()


def test_bad_files_are_listed_at_the_end_and_stop_nothing():
    fill("in", "a.mid", "blocked.mid", "z.mid")
    fill("in", "text.mid", data=b"no music")
    os.mkfifo("in/pipe.mid")
    os.symlink("nowhere", "in/dangling.mid")
    os.makedirs("out/blocked.musicxml")
    status, lines = here("in", "gone.mid", "-o", "out", "--quiet")
    assert status == 1
    assert scores("out") == ["a.musicxml", "z.musicxml"]
    failed = {line.split(": failed: ")[0] for line in lines[:-1]}
    assert failed == {"gone.mid", *(f"in/{n}.mid" for n in ("blocked", "text", "pipe", "dangling"))}
    assert "2 converted, 0 skipped as up to date, 5 failed" in lines[-1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["empty", "-o", "out"], "no MIDI files"),
        (["in", "-o", "out.pdf"], "needs a folder"),
        (["in", "-o", "in/a.mid"], "needs a folder"),
        (["in", "-o", "in/a.mid/out"], "cannot be made"),
        (["in", "-o", "-"], "one file"),
        (["in", "--report", "in/a.mid"], ".csv or .jsonl"),
        (["in", "--report", "no/report.csv"], "cannot be written"),
        (["in", "--timeout", "nan"], "--timeout"),
        (["in", "--scheduler", "127.0.0.1:8786"], '".[cluster]"'),
    ],
)
def test_a_run_that_cannot_start_is_one_line(monkeypatch, arguments, cause):
    monkeypatch.setitem(sys.modules, "distributed", None)
    fill("in", "a.mid")
    os.mkdir("empty")
    status, lines = here(*arguments)
    assert status != 0
    assert len(lines) == 1
    assert cause in lines[0]
    assert scores(".") == ["in/a.mid"]


def test_a_rerun_redoes_only_what_has_changed():
    fill("in", "same.mid", "edited.mid", "changed.mid", "lost.mid")
    here("in", "-o", "out")
    fill("in", "new.mid")
    fill("in", "changed.mid", data=midi("C4 E4 G4"))
    os.utime("in/changed.mid", (0, 0))
    os.remove("out/lost.musicxml")
    Path("out/edited.musicxml").write_text("corrected by hand")
    done = outcomes("in", "-o", "out")
    assert {name for name in done if done[name] == "skipped"} == {"same.mid", "edited.mid"}
    assert len(scores("out")) == 5
    assert Path("out/edited.musicxml").read_text() == "corrected by hand"


def test_up_to_date_means_the_same_options():
    fill("top/in", "a.mid")
    run = ("top/in", "-o", "top/out")
    assert outcomes(*run, "--tuplets", "3,5") == {"a.mid": "converted"}
    assert outcomes(*run, "--tuplets", "5 triplets", "-j", "1") == {"a.mid": "skipped"}
    assert outcomes(*run) == {"a.mid": "converted"}
    assert outcomes(*run, "--force") == {"a.mid": "converted"}
    shutil.move("top", "moved")
    assert outcomes("moved/in", "-o", "moved/out") == {"a.mid": "skipped"}


def test_a_damaged_ledger_costs_only_time():
    fill("in", "a.mid")
    here("in")
    Path("in", ledger.FILE_NAME).write_text("damaged " * 100)
    assert outcomes("in") == {"a.mid": "converted"}
    assert Path("in/.midi2score.backup1.db").read_text().startswith("damaged")
    assert outcomes("in") == {"a.mid": "skipped"}


def test_a_rerun_takes_over_the_draft_that_a_kill_left(monkeypatch):
    fill("in", "a.mid")
    with monkeypatch.context() as killed:  # stop after the draft, with no chance to tidy up
        killed.setattr(Path, "replace", lambda *_: sys.exit())
        killed.setattr(Path, "unlink", lambda *_, **__: None)
        with pytest.raises(SystemExit):
            here("in", "-o", "out")
    assert [Path(name).suffix for name in scores("out")] == [".part"]
    here("in", "-o", "out")
    assert scores("out") == ["a.musicxml"]


def test_reports_have_a_row_for_each_file_even_on_a_rerun():
    fill("in", "good.mid", data=midi("C4 E4 G4", title="=SUM(A1)", key="F"))
    fill("in", "mended.mid", data=TUNE[:-6])
    fill("in", "bad.mid", data=b"")
    lines = here("in", "-o", "out", "--report", "report.csv").lines
    assert lines[0].startswith("in/mended.mid: warning: ")
    with open("report.csv", newline="", encoding="utf-8") as file:
        bad, good, mended = sorted(csv.DictReader(file), key=lambda row: row["input"])
    assert (good["outcome"], good["notes"], good["metre"]) == ("converted", "3", "4/4")
    assert (good["title"], good["output"]) == ("'=SUM(A1)", "out/good.musicxml")
    assert float(good["seconds"]) > 0
    assert mended["warnings"] and mended["key"] == "G major"
    assert bad["outcome"] == "failed" and bad["error"]
    outcomes("in", "-o", "out")
    again = json.loads(Path("report.jsonl").read_text().splitlines()[0])
    assert (again["outcome"], again["title"], again["notes"]) == ("skipped", "=SUM(A1)", 3)


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@A", " =1", "\t=1", "\r=1", "＝1"])
def test_no_cell_is_a_formula(text):
    assert cell(text).startswith("'")
    assert cell(f"a;{text}").startswith("a;'")


def test_a_report_may_go_in_the_new_output_folder():
    fill("in", "a.mid")
    assert here("in", "-o", "out", "--report", "out/report.csv").status == 0
    assert scores("out") == ["a.musicxml", "report.csv"]


def test_one_file_can_have_a_report_and_keeps_its_summary():
    fill(".", "a.mid")
    status, lines = here("a.mid", "-o", "b.ly", "--report", "r.csv")
    assert status == 0
    assert lines[0].startswith("b.ly: 1 part")
    assert sorted(os.listdir()) == ["a.mid", "b.ly", "r.csv"]


def test_a_terminal_gets_a_progress_bar(monkeypatch, capsys):
    fill("in", "a.mid", "b.mid")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert cli.run(["in"]) == 0
    assert "0/2" in capsys.readouterr().err


def test_memory_does_not_grow_with_the_collection(monkeypatch):
    summary = job.perform(job.Job(TUNE, "", Options(), "ly", None)).summary
    blocks = {}

    def convert(_, work):
        if work.stem == "last":
            sys._clear_type_cache()  # it holds on to a few thousand names
            gc.collect()
            blocks[work.source.parts[0]] = sys.getallocatedblocks()
        return Outcome(Printed([b"<score-partwise/>"]), summary)

    monkeypatch.setattr(workers.Workers, "run", convert)
    for name, count in (("warm", 5), ("few", 200), ("many", 1200)):
        fill(name, *(f"{number}.mid" for number in range(count)), "last.mid", data=b"")
        assert here(name, "--report", "report.csv").status == 0
    assert blocks["many"] - blocks["few"] < 500  # well under one object for each further file


@pytest.mark.parametrize("name", ["keys.npz", "encoder.onnx"])
def test_other_weights_make_every_score_out_of_date(folder, monkeypatch, name):
    fill("in", "a.mid")
    here("in")
    assert "1 skipped" in here("in").lines[-1]
    (trial := folder / "trial").mkdir()
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(trial))
    assert "1 skipped" in here("in").lines[-1]
    (trial / name).write_bytes((weights.SHIPPED / "keys.npz").read_bytes() + b"\0")
    assert "1 converted" in here("in").lines[-1]
