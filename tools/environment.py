"""Makes the project's own Python environment. Uses the standard library alone."""

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# What Qt loads from the system on Linux, with the package that holds it for apt and for dnf.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
}


def prepare(*extras: str) -> Path:
    """The environment's Python, with the project and these extras installed in it."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Forebay needs Python 3.11 or later.")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [FOLDER / f"installed-{part}" for part in ("forebay", *extras)]
    if PYTHON.exists() and all(s.exists() and s.read_text("ascii") == wanted for s in stamps):
        return PYTHON
    print("Installing what Forebay needs into .venv. This happens once.", file=sys.stderr)
    if not PYTHON.exists():
        _create()
    target = f".[{','.join(extras)}]" if extras else "."
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target]
    if subprocess.call([PYTHON, *install], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed: check the network connection and run this again.")
    for stamp in stamps:
        stamp.write_text(wanted, "ascii")
    return PYTHON


def provide_qt_libraries() -> bool:
    """Install the system libraries that Qt lacks on Linux, or say how. False if some are left."""
    missing = _missing_libraries()
    if not missing:
        return True
    if shutil.which("apt-get"):
        packages = [QT_LIBRARIES[name][0] for name in missing]
        commands = [["apt-get", "update"], ["apt-get", "install", "-y", *packages]]
    elif shutil.which("dnf"):
        commands = [["dnf", "install", "-y", *(QT_LIBRARIES[name][1] for name in missing)]]
    else:
        print(f"Qt needs {', '.join(missing)}: install them, then try again.", file=sys.stderr)
        return False
    _run_as_root(commands)
    if not _missing_libraries():
        return True
    cure = " && ".join(f"sudo {' '.join(command)}" for command in commands)
    print(f"Qt needs system libraries that are missing. Run:\n  {cure}", file=sys.stderr)
    return False


def _create() -> None:
    try:
        venv.create(FOLDER, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        shutil.rmtree(FOLDER, ignore_errors=True)
        sys.exit("Python could not make an environment: on Debian or Ubuntu, install python3-venv.")


def _missing_libraries() -> list[str]:
    return [name for name in QT_LIBRARIES if sys.platform == "linux" and not _loads(name)]


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _run_as_root(commands: list[list[str]]) -> None:
    prefix = []
    if sys.platform != "win32" and os.geteuid() != 0:
        if not shutil.which("sudo"):
            return
        prefix = ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
    quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    for command in commands:
        print(f"For Qt: {' '.join(prefix + command)}", file=sys.stderr)
        subprocess.call(prefix + command, env=quiet, stdout=subprocess.DEVNULL)
