"""Makes the pages. As a program, it answers a pickled order with the pages or an error's line."""

import pickle
import sys

from midi2score.system import process


def make_pages(musicxml: bytes, format: str, paper: str, most_pages: int | None) -> list[bytes]:
    from midi2score.writers.pages import layout, output

    book = layout.lay_out(musicxml, paper, most_pages)
    if format == "pdf":
        return [output.to_pdf(book)]
    return output.to_pngs(book) if format == "png" else output.to_svgs(book)


if __name__ == "__main__":
    with process.become_child() as answers:
        try:
            pickle.dump(make_pages(*pickle.load(sys.stdin.buffer)), answers)
        except Exception as error:
            pickle.dump(process.explain(error), answers)
