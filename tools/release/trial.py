"""Running a build as a user would: away from the checkout, and with no Python to lean on."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def executable(folder: Path, name: str) -> Path:
    return folder.resolve() / (f"{name}.exe" if sys.platform == "win32" else name)


def megabytes(path: Path) -> float:
    files = [path] if path.is_file() else path.rglob("*")
    return sum(file.lstat().st_size for file in files if not file.is_dir()) / 1e6


@contextmanager
def new_user() -> Iterator[Path]:
    """An empty home, with a space and an accent in its name."""
    with tempfile.TemporaryDirectory(prefix="José Müller ", ignore_cleanup_errors=True) as home:
        yield Path(home)


def environment_of(home: Path) -> dict[str, str]:
    ours = ("PYTHON", "VIRTUAL_ENV", "NUMBA_", "QT_", "LD_LIBRARY_PATH")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    path = Path(os.environ["SYSTEMROOT"]) / "System32" if sys.platform == "win32" else home
    return kept | {"PATH": str(path), "FOREBAY_HOME": str(home)}


def self_test(program: Path) -> None:
    with new_user() as home:
        outcome = subprocess.run([program, "self-test"], cwd=home, env=environment_of(home))
        if outcome.returncode:
            # The log goes with the home folder.
            for log in home.glob("logs/*.log"):
                sys.stderr.buffer.write(log.read_bytes())
        outcome.check_returncode()
