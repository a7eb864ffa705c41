"""Where Forebay keeps what it writes for itself: never in the install folder."""

import os
import sys
from pathlib import Path

import platformdirs

from app.version import VERSION

_PROGRAM = Path(__file__).resolve().parents[2]


def settings_folder() -> Path:
    return _folder("settings", platformdirs.user_config_path("Forebay", False, roaming=True))


def logs_folder() -> Path:
    return _folder("logs", platformdirs.user_log_path("Forebay", False))


def recovery_folder() -> Path:
    return _folder("recovery", platformdirs.user_state_path("Forebay", False) / "recovery")


def cache_folder() -> Path:
    return _folder("cache", platformdirs.user_cache_path("Forebay", False))


def _folder(name: str, usual: Path) -> Path:
    """The folder may not exist yet: whoever writes there makes it."""
    home = os.environ.get("FOREBAY_HOME")
    return Path(home).absolute() / name if home else usual


def is_frozen() -> bool:
    return bool(getattr(sys, "frozen", False))


def place_kernel_cache() -> None:
    """Point numba's cache at the user's folder. Call it before numba is imported.

    The choice goes into the environment, so worker processes inherit it. Only a writable checkout
    keeps its cache beside the source.
    """
    if (_PROGRAM / "pyproject.toml").is_file() and os.access(_PROGRAM, os.W_OK):
        return
    # numba misses a change in a kernel's callees, so each installation starts a cache of its own.
    # It stamps a frozen program's cache with the executable, so the two executables cannot share.
    program = Path(sys.executable if is_frozen() else __file__)
    name = program.stem if is_frozen() else "package"
    stamp = f"{name}-{VERSION}-{int(program.stat().st_mtime):x}"
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / stamp))
