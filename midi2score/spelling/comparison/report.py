"""Write an evaluation's results as tables, JSON or CSV."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from midi2score.spelling.comparison.scoring import SpellerResult, Tally
from midi2score.spelling.names import Name

COMPOSERS_ACROSS = 8  # in one table
DECIMALS = 4  # of a percentage, in JSON and CSV

_HEADINGS = {
    "speller": "speller",
    "errors": "errors",
    "accuracy": "accuracy",
    "strict_errors": "strict errors",
    "strict_accuracy": "strict",
    "style_dependence": "style SD",
    "diatonic_accuracy": "diatonic",
    "other_accuracy": "other",
    "notes_per_second": "notes/s",
}


def as_table(results: Sequence[SpellerResult]) -> str:
    first = results[0]
    composers = sorted(first.composers)
    share = first.diatonic.notes / first.paper.notes
    blocks = [
        f"pieces: {len(first.answers):,}   notes: {first.paper.notes:,}   diatonic: {share:.2%}",
        align([_HEADINGS.values(), *([f[k] for k in _HEADINGS] for f in map(_figures, results))]),
    ]
    for start in range(0, len(composers), COMPOSERS_ACROSS):
        names = composers[start : start + COMPOSERS_ACROSS]
        rows = [[r.speller, *(r.composers[name].accuracy for name in names)] for r in results]
        blocks.append(align([["speller", *names], *rows]))
    return "\n\n".join(blocks) + "\n"


def as_json(results: Sequence[SpellerResult]) -> str:
    spellers = [
        _figures(result)
        | {"composers": {c: _tally(t) for c, t in sorted(result.composers.items())}}
        for result in results
    ]
    whole = {"pieces": len(results[0].answers), "notes": results[0].paper.notes}
    return json.dumps(_rounded(whole | {"spellers": spellers}), indent=2) + "\n"


def as_csv(results: Sequence[SpellerResult]) -> str:
    rows = [
        _figures(result)
        | {f"accuracy_{c}": t.accuracy for c, t in sorted(result.composers.items())}
        for result in results
    ]
    return _csv([rows[0].keys(), *(_rounded(row).values() for row in rows)])


def wrong_notes(results: Sequence[SpellerResult]) -> str:
    """CSV, a row for each error. `spelt` is the speller's name after the scoring's shift."""
    rows: list[Iterable[object]] = [
        ("speller", "piece", "time", "midi", "written", "spelt", "shift", "diatonic")
    ]
    for result in results:
        for answer in result.answers:
            piece, fifths, shift = answer
            for i in np.flatnonzero(answer.wrong):
                pitch = int(piece.pitch[i])
                names = Name(pitch, int(piece.fifths[i])), Name(pitch, int(fifths[i]) + shift)
                place = result.speller, piece.name, round(piece.onset[i], 3)
                rows.append((*place, pitch, *names, shift, int(piece.diatonic[i])))
    return _csv(rows)


def align(rows: Iterable[Iterable[object]]) -> str:
    """Columns of text: the first to the left, the others to the right."""
    cells = [[_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in cells
    )


def _figures(result: SpellerResult) -> dict[str, Any]:
    return {
        "speller": result.speller,
        **_tally(result.paper),
        "strict_errors": result.strict.errors,
        "strict_accuracy": result.strict.accuracy,
        "style_dependence": result.style_dependence,
        **_tally(result.diatonic, "diatonic_"),
        **_tally(result.other, "other_"),
        "notes_per_second": result.notes_per_second,
    }


def _tally(tally: Tally, prefix: str = "") -> dict[str, Any]:
    return {prefix + name: getattr(tally, name) for name in ("notes", "errors", "accuracy")}


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_rounded(inner) for inner in value]
    return round(value, DECIMALS) if isinstance(value, float) else value


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.2f}"
    return f"{value:,}" if isinstance(value, int) else "-" if value is None else str(value)


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_as_text, row) for row in rows)
    return text.getvalue()


def _as_text(value: object) -> object:
    """Keep a spreadsheet from taking a file's name for a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@\t\r")) else value
