"""Freeze Forebay, self-test the frozen program and, on Windows, build the installer."""

import argparse
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path[0] = str(ROOT)

from app.version import VERSION  # noqa: E402
from tools.release.contents import CONSOLE, WINDOW  # noqa: E402
from tools.release.installer import compile_installer  # noqa: E402
from tools.release.trial import executable, megabytes, self_test  # noqa: E402

MOST_INSTALLED_MB = 400
MOST_INSTALLER_MB = 130


def build(out: Path, installer: bool, sign: Path | None) -> None:
    places = ["--distpath", str(out / "dist"), "--workpath", str(out / "build")]
    freeze = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN", *places]
    subprocess.run([*freeze, ROOT / "build.spec"], check=True)
    folder = out / "dist" / "Forebay"
    if sign:
        for name in (CONSOLE, WINDOW):
            subprocess.run([sign.resolve(), executable(folder, name)], check=True)
    self_test(executable(folder, CONSOLE))
    _check_size(folder, MOST_INSTALLED_MB)
    if installer:
        setup = out / "dist" / f"Forebay-{VERSION}-setup.exe"
        compile_installer(folder, VERSION, setup, sign)
        _check_size(setup, MOST_INSTALLER_MB)


def _check_size(path: Path, most: int) -> None:
    size = megabytes(path)
    print(f"{path}: {size:.0f} MB ({'within' if size < most else 'OVER'} the {most} MB target)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT, help="where build/ and dist/ go")
    parser.add_argument(
        "--installer",
        action=argparse.BooleanOptionalAction,
        default=sys.platform == "win32",
        help="compile the installer; off Windows it serves only to show the size",
    )
    parser.add_argument("--sign", type=Path, metavar="PROGRAM", help="run this on each executable")
    args = parser.parse_args()
    try:
        build(args.out.resolve(), args.installer, args.sign)
    except subprocess.CalledProcessError as error:
        step = " ".join(map(str, error.cmd))
        raise SystemExit(f"The build stopped, because this failed: {step}") from None


if __name__ == "__main__":
    main()
