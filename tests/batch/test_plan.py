import contextlib
import os
from pathlib import Path

from midi2score.batch.ledger import Ledger
from midi2score.batch.plan import Plan
from midi2score.options import Options
from tests.batch.collection import fill


def targets(*inputs, output="out", format="ly"):
    ledger = Ledger(Options(), format, print)
    with contextlib.closing(Plan(inputs, output and Path(output), format, ledger)) as plan:
        found = {str(item.source): str(item.target) for item in plan}
        assert len(plan) == len(found)
        return found


def test_inputs_that_would_share_a_name_all_survive():
    fill("x", "a.kar", "a.mid", "a.kar.mid", "b.kar", "B.rmi")
    fill("y", "a.mid")
    assert targets("x", "y") == {
        "x/a.mid": "out/a.ly",
        "x/a.kar.mid": "out/a.kar.ly",
        "x/a.kar": "out/a.kar.2.ly",
        "x/b.kar": "out/b.ly",
        "x/B.rmi": "out/B.rmi.ly",
        "y/a.mid": "out/a.mid.ly",
    }


def test_no_score_takes_the_name_of_another_one_s_page():
    fill("x", "a.mid", "a-page2.mid")
    assert set(targets("x", format="png").values()) == {"out/a.png", "out/a-page2.mid.png"}


def test_no_score_takes_the_name_of_a_folder():
    fill("x", "a.mid", "a.ly/b.mid")
    assert targets("x") == {"x/a.mid": "out/a.mid.ly", "x/a.ly/b.mid": "out/a.ly/b.ly"}


def test_names_too_long_for_their_suffix_are_cut_and_stay_apart():
    fill("x", *(f"{'あ' * 82}{last}.mid" for last in "いう"))
    names = [Path(target).name for target in targets("x", format="musicxml").values()]
    assert names == ["あ" * 82 + ".musicxml", "あ" * 81 + ".2.musicxml"]
    fill("out", *names)


def test_links_are_followed_once_and_loops_not_at_all():
    fill(".", "x/real/a.mid", "elsewhere/b.mid", "outside.mid")
    os.symlink("real", "x/alias")
    os.symlink("../elsewhere", "x/far")
    os.symlink("../x", "elsewhere/back")
    os.symlink("../..", "x/real/up")
    os.symlink("self", "x/self")
    assert targets("x") == {"x/real/a.mid": "out/real/a.ly", "x/far/b.mid": "out/far/b.ly"}


def test_a_file_named_twice_is_converted_once_and_beside_itself_by_default():
    fill("x", "a.mid", "odd.bin")
    assert targets("x", "./x/a.mid", "x/odd.bin", "x/", output=None) == {
        "x/a.mid": "x/a.ly",
        "x/odd.bin": "x/odd.ly",
    }


def test_a_name_need_not_be_text():
    name = os.fsdecode(b"F\xfcr")
    fill("x", f"{name}/{name}.mid")
    assert list(targets("x").values()) == [f"out/{name}/{name}.ly"]
