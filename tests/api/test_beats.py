import pytest

from midi2score import OptionError
from midi2score.options.parsing import make_options


def read(tmp_path, data):
    path = tmp_path / "beats.txt"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    return make_options(beats=path).beats


@pytest.mark.parametrize(
    "data",
    [
        "0.5\n1\n1.625",
        "0.500000000\tNew Point\n1.000000000\t1.2\n1.625000000\t1.3\n",  # Sonic Visualiser
        'TIME,LABEL\n0.500000000,"1.1"\n1,2\n1.625000000,"1.3"\n',
        "0.500000\t0.500000\t\n\\\t100.0\t200.0\n1.000000\t1.0\t\n1.625\t1.625\té\n",  # Audacity
        "0,500000\t0,500000\t\r\n1,000000\t1,000000\t\r\n1,625000\t1,625000\t\r\n",
        "Zeit;Schlag\r0,5;1\r1;2\r1,625;3\r;\r",
        "0,5\n1\n1,625\n",
        '"0,5","a"\n"1","b"\n"1,625","c"\n',
        "# taps\n\n  5e-1 x\n 1.0\n\n1.625\n\x1a",
        "\ufeff0.5\n1\n1.625\n",
        "0.5\n1\n1.625\n".encode("utf-16"),
        "0.5\tTürk\n1\n1.625\n".encode("cp1252"),
    ],
)
def test_exports_give_the_same_beats(tmp_path, data):
    assert read(tmp_path, data) == (0.5, 1, 1.625)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("", "at least two"),
        ("0.5\n", "at least two"),
        ("0.5\n1.0\n0.9\n", "line 3: times must rise"),
        ("-1\n1\n", "line 1: -1 is not a time"),
        ("0.5\nsoon\n1.5\n", "line 2: 'soon'"),
        ("0:01.5\n0:02.0\n", "line 1: '0:01.5'"),
        ("NaN\ta\n1.0\n1.5\n", "line 1: 'NaN"),
        ("\t0.5\n1.0\n1.5\n", "line 1"),
        ("0.5\n#VALUE!\n1.5\n", "line 2"),
        ("about 0.5\n1.0\n1.5\n", "line 1"),
        ("1,1\n2,2\n3,3\n", "one number or two columns"),
        (b"MThd\0\0\0\6", "not plain text"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_line(tmp_path, data, cause):
    with pytest.raises(OptionError, match=cause):
        read(tmp_path, data)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(OptionError, match=r"gone\.txt': cannot be read"):
        make_options(beats=tmp_path / "gone.txt")


def test_a_heading_that_puts_the_times_later_is_not_passed_over(tmp_path):
    path = tmp_path / "beats.csv"
    path.write_text("LABEL,Time (s)\n1.1,0.5\n1.2,1.0\n")
    with pytest.raises(OptionError, match="later column"):
        make_options(beats=path)
    path.write_text("Take 2, second movement\nStart,Seconds held\n0.5,1\n1.0,1\n")
    assert make_options(beats=path).beats == (0.5, 1.0)
