"""Opening a journal's file. One process writes it, and any may read a copy."""

import re
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from a3cnp.errors import InputError
from a3cnp.journal.store import Journal

FILE = "session.sqlite"
_WAIT_SECONDS = 5
"""How long to wait for a program that is looking at the journal, as Python's sqlite3 would."""
_NETWORKED = re.compile(
    r"nfs|cifs|smb|afp|afs|9p|ceph|gluster|lustre|gpfs|beegfs|dav|fuse(?!blk)|vboxsf|virtiofs|drvfs"
)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder` if need be, and close it to other writers."""
    with ExitStack() as stack:
        with _as_output(folder):
            folder.mkdir(parents=True, exist_ok=True)
            # SQLite's own lock, on a file of its own: it is portable, dies with the process,
            # and leaves the journal open to readers.
            lock = stack.enter_context(closing(_connect(folder / ".lock")))
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        yield


@contextmanager
def writing(folder: Path) -> Iterator[Journal]:
    """The journal in `folder`, new if there is none, closed to other writers."""
    path = folder / FILE
    with locked(folder):
        with _as_output(folder):
            # Only its owner may read it, for it names judges, and an oracle may keep more there.
            if not path.exists():
                path.touch(mode=0o600)
            connection = _connect(path, wait=_WAIT_SECONDS)
        with closing(connection):
            yield Journal(connection, path, _mode(folder))


@contextmanager
def reading(path: Path) -> Iterator[Journal]:
    """A copy of the journal at `path`. Even to read, SQLite would write beside the original."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, FILE)
        try:
            for suffix in ("", "-wal", "-journal"):
                if not suffix or Path(f"{path}{suffix}").exists():
                    shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from None
        with closing(_connect(copy)) as connection:
            yield Journal(connection, path)


@contextmanager
def _as_output(folder: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise InputError(
                f"{folder} is in use by another process. Wait for that, or use another folder."
            ) from None
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{folder} cannot serve as the output folder: {reason}.") from None


def _connect(path: Path, wait: float = 0) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=wait, isolation_level=None, check_same_thread=False)


def _mode(folder: Path) -> str:
    """A write-ahead log is the quicker, but needs shared memory, which network folders lack."""
    return "DELETE" if _is_networked(folder.resolve()) else "WAL"


def _is_networked(folder: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        drive_remote = 4
        return bool(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == drive_remote)
    try:
        mounts = [(len(at), kind) for at, kind in _mounts() if folder.is_relative_to(at)]
    except (OSError, subprocess.SubprocessError):
        mounts = []
    # Where the kind of folder is unknown, take the mode that works everywhere.
    return not mounts or bool(_NETWORKED.search(max(reversed(mounts), key=lambda it: it[0])[1]))


def _mounts() -> list[tuple[str, str]]:
    """Each mounted folder, with its kind of file system."""
    if (listing := Path("/proc/mounts")).exists():
        lines = map(str.split, listing.read_text(errors="replace").splitlines())
        return [(line[1].replace(r"\040", " "), line[2]) for line in lines]
    # macOS and the BSDs print "device on /folder (kind, ...)".
    return re.findall(r" on (/.*) \((\w+)", subprocess.check_output(["/sbin/mount"], text=True))
