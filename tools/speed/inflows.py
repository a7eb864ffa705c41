"""Times the reader on a century of days and on ten times the rows, and the window's pauses.

Run it as `python -m tools.speed.inflows`.
"""

import os
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from app.files.inflows.reader import read_inflows

CENTURY = 36_525


def _rows(count: int) -> list[tuple[date, float]]:
    flows = np.random.default_rng(1).lognormal(3, 1, count).round(3).tolist()
    first = date(1920, 1, 1)
    return [(first + timedelta(index), flow) for index, flow in enumerate(flows)]


def _text(heading: str, line: Callable[[date, float], str]) -> Callable[[Path, int], None]:
    def write(path: Path, count: int) -> None:
        path.write_text("\n".join([heading, *(line(*row) for row in _rows(count))]), "utf-8")

    return write


def _workbook(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("Date", "Inflow (m3/s)"), *_rows(count)]:
        sheet.append(row)
    book.save(path)


KINDS = {
    "CSV, ISO dates": _text("Date,Inflow (m3/s)", lambda day, flow: f"{day},{flow}"),
    "semicolons, day first": _text(
        "Datum;Zufluss [m3/s]", lambda day, flow: f"{day:%d.%m.%Y};" + str(flow).replace(".", ",")
    ),
    "month names": _text("Date,Flow (cfs)", lambda day, flow: f"{day:%d-%b-%Y},{flow}"),
    "aligned by spaces": _text(
        "Year Month Day  Flow_cfs", lambda day, flow: f"{day:%Y    %m  %d}{flow:10.3f}"
    ),
    "xlsx": _workbook,
}


def _seconds(path: Path, count: int) -> float:
    started = time.process_time()
    assert read_inflows(path).n_values == count
    return time.process_time() - started


def _longest_pause(path: Path) -> float:
    """From the file's choice until its inflows are on the page."""
    from PySide6.QtCore import QTimer

    from tools.desk import Desk

    desk = Desk()
    page = desk.open("wildwood", "inflows")
    desk.wait()
    ticks = [time.perf_counter()]
    timer = QTimer(desk.window, interval=5)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    page.import_from(path)
    desk.wait()
    desk.click("Use these inflows")
    ticks.append(time.perf_counter())
    desk.close()
    return float(np.diff(ticks).max())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        os.environ["FOREBAY_HOME"] = folder
        print(f"{'CPU seconds':24}{CENTURY:>9,} rows{10 * CENTURY:>9,} rows   ratio")
        centuries = {}
        for number, (name, write) in enumerate(KINDS.items()):
            small, large = Path(folder, f"century{number}"), Path(folder, "large")
            write(small, CENTURY)
            write(large, 10 * CENTURY)
            once = min(_seconds(small, CENTURY) for _ in range(3))
            tenfold = _seconds(large, 10 * CENTURY)
            print(f"{name:24}{once:14.2f}{tenfold:14.2f}{tenfold / once:8.1f}", flush=True)
            centuries[name] = small
        for name in ("CSV, ISO dates", "xlsx"):
            pause = _longest_pause(centuries[name])
            print(
                f"Longest pause of the window, importing a century ({name}): {1e3 * pause:.0f} ms"
            )


if __name__ == "__main__":
    main()
