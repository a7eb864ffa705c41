"""The rotating log that a user can send with a report of a fault."""

import logging
import platform
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from app.files.folders import logs_folder
from app.version import VERSION

MOST_BYTES = 1_000_000
OLDER_FILES = 3


class _SharedLog(RotatingFileHandler):
    """Closed between records, as Windows cannot rename a file that another window holds open."""

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        if self.stream:
            self.stream.close()
            self.stream = None

    def doRollover(self) -> None:
        with suppress(OSError):
            super().doRollover()

    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk or a locked profile is no reason to trouble the user."""


def log_path() -> Path:
    return logs_folder() / "forebay.log"


def start_log() -> None:
    """Send warnings from anywhere, and all that the `forebay` logger says, to the log file."""
    with suppress(OSError):
        logs_folder().mkdir(parents=True, exist_ok=True)
    handler = _SharedLog(log_path(), "a", MOST_BYTES, OLDER_FILES, "utf-8", True, "replace")
    handler.setFormatter(logging.Formatter("%(asctime)s %(process)d %(levelname)s %(message)s"))
    root = logging.getLogger()
    root.handlers = [*(old for old in root.handlers if not isinstance(old, _SharedLog)), handler]
    logging.captureWarnings(True)
    log = logging.getLogger("forebay")
    log.setLevel(logging.INFO)
    log.info("Forebay %s started on %s %s", VERSION, platform.system(), platform.release())
