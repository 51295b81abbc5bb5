"""Writing files so that a target is always either as it was or complete."""

import contextlib
import errno
import hashlib
import itertools
import os
import re
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path

from midi2score.errors import OutputError


def page_path(first: Path, number: int) -> Path:
    """Where a page goes, counted from 1.

    >>> [page_path(Path("out.png"), number).name for number in (1, 2)]
    ['out.png', 'out-page2.png']
    """
    return first if number == 1 else first.with_name(f"{first.stem}-page{number}{first.suffix}")


def could_be_a_page(stem: str) -> bool:
    """Whether `page_path` might give this stem to a later page of another score."""
    return re.search(r"-page\d+$", stem, re.IGNORECASE) is not None


def is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, to be written to and never replaced."""
    if path.as_posix().startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True  # even when the shell has pointed it at a file
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def check_target(target: Path, source: Path | None = None) -> None:
    """Refuse a target that cannot be written or that is the input."""
    with _plain_errors(target):
        try:
            status = target.stat()
        except FileNotFoundError:
            folder = Path(os.path.realpath(target)).parent
            if not folder.is_dir():
                raise OSError(errno.ENOENT, "its folder does not exist") from None
            return
        if stat.S_ISDIR(status.st_mode):
            raise OSError(errno.EISDIR, "it is a folder")
        if source and os.path.isfile(source) and os.path.samestat(status, source.stat()):
            raise OSError(errno.EEXIST, "it is the input; name another output")
        if not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")


def write_file(target: str | os.PathLike[str], data: bytes) -> None:
    """Write one file atomically, through any symbolic link."""
    write_pages(Path(target), [data])


def write_pages(first: Path, pages: Sequence[bytes], *, resumable: bool = False) -> list[Path]:
    """Write each page to its file, and return the paths. None is replaced until all are ready.

    A page waits in a hidden draft beside its target. With `resumable`, the draft's name depends on
    the target alone, so a rerun takes over any draft that a killed run has left.
    """
    if is_stream(first):
        if first != Path(os.devnull):
            pages = [only_page(pages)]
        with _plain_errors(first), open(first, "ab") as stream:
            stream.writelines(pages)
        return [first]
    paths = [page_path(first, number) for number in range(1, len(pages) + 1)]
    drafts: list[tuple[Path, Path]] = []
    try:
        for path, page in zip(paths, pages, strict=True):
            check_target(path)
            real = Path(os.path.realpath(path))
            tag = hashlib.sha256(os.fsencode(real.name)).digest() if resumable else os.urandom(8)
            draft = real.with_name(f".midi2score-{tag[:8].hex()}.part")
            drafts.append((draft, real))
            with _plain_errors(path):
                _write_draft(draft, real, page)
        with _plain_errors(first):
            for draft, real in reversed(drafts):  # the first page last: it stands for them all
                draft.replace(real)
    except BaseException:
        for draft, _ in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()
        raise
    return paths


def remove_later_pages(first: Path, count: int) -> None:
    """Remove the pages past `count` that an earlier, longer score has left."""
    with contextlib.suppress(OSError):  # there is no such page: done
        for number in itertools.count(count + 1):
            page_path(first, number).unlink()


def only_page(pages: Sequence[bytes]) -> bytes:
    """The one page that a stream can take."""
    if len(pages) > 1:
        raise OutputError(
            f"the score has {len(pages)} pages and a stream holds one; name a file, or use PDF"
        )
    return pages[0]


def _write_draft(draft: Path, target: Path, data: bytes) -> None:
    draft.unlink(missing_ok=True)
    with open(draft, "xb") as file:
        with contextlib.suppress(OSError):  # a new file, or a disk that keeps no permissions
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        file.write(data)


@contextlib.contextmanager
def _plain_errors(target: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:  # ValueError: a null character in the name
        cause = getattr(error, "strerror", None) or error
        raise OutputError(f"{target}: cannot be written ({cause})") from error
