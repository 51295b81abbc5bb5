"""Makes the pages. Its libraries load only in the process that runs it."""


def make_pages(musicxml: bytes, format: str, paper: str, most_pages: int | None) -> list[bytes]:
    from midi2score.writers.pages import layout, output

    book = layout.lay_out(musicxml, paper, most_pages)
    if format == "pdf":
        return [output.to_pdf(book)]
    return output.to_pngs(book) if format == "png" else output.to_svgs(book)
