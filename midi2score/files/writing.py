"""Writing files so that a target is always either as it was or complete."""

import contextlib
import errno
import hashlib
import os
import stat
from collections.abc import Iterator, Mapping
from pathlib import Path

from midi2score.errors import OutputError
from midi2score.files import ownership

_DRAFT = ".midi2score-{}.part"


def is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, to be written to and never replaced."""
    if path.as_posix().startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/")):
        return True  # even when the shell has pointed it at a file
    return os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path))


def check_target(target: Path, source: Path | None = None) -> None:
    """Refuse a target that cannot be written, or that is the input or any other MIDI file."""
    with plain_errors(target):
        try:
            status = target.stat()
        except FileNotFoundError:
            if not Path(os.path.realpath(target)).parent.is_dir():
                raise OSError(errno.ENOENT, "its folder does not exist") from None
        else:
            if stat.S_ISDIR(status.st_mode):
                raise OSError(errno.EISDIR, "it is a folder")
            if source and os.path.isfile(source) and os.path.samestat(status, source.stat()):
                raise OSError(errno.EEXIST, "it is the input; name another output")
            if not os.access(target, os.W_OK):
                raise OSError(errno.EACCES, "it is read-only")
        if ownership.is_midi(target):
            raise OSError(errno.EEXIST, "a MIDI file is never an output; name another")


def write_file(target: str | os.PathLike[str], data: bytes) -> None:
    """Write the one file that the user has named as the output, replacing whatever is there."""
    write_files({Path(target): data}, named=Path(target))


def write_files(
    files: Mapping[Path, bytes], *, named: Path | None = None, resumable: bool = False
) -> list[str]:
    """Write the files, through any symbolic links. None is replaced until all are ready.

    Somebody's work at any path but `named` is first moved to a backup. Returns a warning for each.

    A file waits in a hidden draft beside its target. With `resumable`, the draft's name depends on
    the target alone, so a rerun takes over any draft that a killed run has left.
    """
    warnings, drafts = [], []
    try:
        for path, data in files.items():
            check_target(path)
            if is_stream(path):
                with plain_errors(path), open(path, "ab") as stream:
                    stream.write(data)
                continue
            in_the_way = path != named and ownership.is_in_the_way(path, data)
            real = path if in_the_way else Path(os.path.realpath(path))
            tag = hashlib.sha256(os.fsencode(real.name)).digest() if resumable else os.urandom(8)
            draft = real.with_name(_DRAFT.format(tag[:8].hex()))
            drafts.append((draft, real, in_the_way))
            with plain_errors(path):
                _write_draft(draft, real, data)
        for draft, real, in_the_way in reversed(drafts):  # the first last: it stands for them all
            with plain_errors(real):
                if backup := _put_in_place(draft, real, in_the_way):
                    warnings.append(ownership.moved_aside(real, backup))
    except BaseException as error:
        for draft, _, _ in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()
        if warnings and isinstance(error, OutputError):
            raise OutputError("; ".join([str(error), *warnings])) from error
        raise
    for folder in {real.parent for _, real, _ in drafts}:
        _flush_folder(folder)
    return warnings[::-1]


def _write_draft(draft: Path, target: Path, data: bytes) -> None:
    draft.unlink(missing_ok=True)
    with open(draft, "xb") as file:
        with contextlib.suppress(OSError):  # a new file, or a disk that keeps no permissions
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        file.write(data)
        file.flush()
        flush_to_disk(file.fileno())


def flush_to_disk(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network disks cannot
            raise


def _flush_folder(folder: Path) -> None:
    """Make the new names in it survive a power cut. Windows cannot open a folder."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove_drafts(folder: Path) -> None:
    """Remove what killed runs have left in a folder that is ours alone."""
    for draft in folder.glob(_DRAFT.format("*")):
        with contextlib.suppress(OSError):
            draft.unlink()


def _put_in_place(draft: Path, target: Path, in_the_way: bool) -> Path | None:
    backup = ownership.move_aside(target) if in_the_way else None
    try:
        draft.replace(target)
    except BaseException:
        if backup and not os.path.lexists(target):
            backup.rename(target)
        raise
    return backup


@contextlib.contextmanager
def plain_errors(target: Path) -> Iterator[None]:
    """Turn what the system says of a write into an `OutputError`."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:  # ValueError: a null character in the name
        cause = getattr(error, "strerror", None) or error
        raise OutputError(f"{target}: cannot be written ({cause})") from error
