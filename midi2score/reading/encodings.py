"""Which legacy encoding a file's text is in."""


def detect_encoding(texts: list[bytes]) -> str:
    try:
        sample = b" ".join(texts).decode("cp932")
    except UnicodeError:
        return "cp1252"
    return "cp932" if any("\u3040" <= letter <= "\u30ff" for letter in sample) else "cp1252"
