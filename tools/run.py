"""Install Forebay if need be, and open it. Arguments are passed on to the `forebay` command."""

import os
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tools.environment import prepare, provide_qt_libraries

WITHOUT_A_WINDOW = ["plan", "wildwood", "--out", "wildwood-plan.xlsx"]


def main(arguments: list[str]) -> int:
    python = prepare()
    names = ("DISPLAY", "WAYLAND_DISPLAY")
    display = sys.platform != "linux" or any(os.environ.get(name) for name in names)
    if not arguments and not (display and provide_qt_libraries()):
        print("The window cannot open here, so here is a plan for Wildwood.", file=sys.stderr)
        arguments = WITHOUT_A_WINDOW
    elif arguments == ["self-test"] or (display and len(arguments) == 1):
        provide_qt_libraries()
    return subprocess.call([python, "-m", "forebay", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
