"""Tidy the titles, names and markers that files bring."""

import re

_RULE = r"[-*=_~<>#+|/\\^•·]"
_DECORATION = re.compile(
    rf"^(?:\s*{_RULE}){{2,}}\s*|\s*(?:{_RULE}\s*){{2,}}$|^{_RULE} | {_RULE}$"
    r"|^[*~]|^=(?=.*=$)|[*=~]$"
)


def undecorated(text: str) -> str:
    """Without rules and stars around it. Text that an exporter turned into question marks goes.

    >>> undecorated(">>> BEATLES <<<"), undecorated("-=Intro=-"), undecorated("Waltz in C#")
    ('BEATLES', 'Intro', 'Waltz in C#')
    >>> undecorated("???E? ?u???K"), undecorated("Why??")
    ('', 'Why??')
    >>> undecorated("=Coda="), undecorated("=120")
    ('Coda', '=120')
    """
    lost = text.count("?") + text.count("\ufffd")
    if lost >= 2 and lost > sum(map(str.isalnum, text)):
        return ""
    sharp = re.sub(r"(?<=\b[A-G])#", "\0", text[:1000])
    return (_DECORATION.sub("", sharp).replace("\0", "#") + text[1000:]).strip()
