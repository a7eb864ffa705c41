"""Writing a report's workbook without holding up the window."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from app.files.atomic import FileHeldError
from app.files.project import Project
from app.gui import dialogs
from app.gui.document import Document
from app.gui.jobs import Job
from app.gui.widgets.panels import Banner
from app.report import Report
from engine.errors import InputError
from engine.watch import Watch

Sheets = Sequence[Callable[[Any], None]]


class Exporter(Banner):
    """Asks where, writes there, and says how it went."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.job = Job(self)

    def export(self, report: Report, subject: str, sheets: Sheets = ()) -> None:
        project = self._document.project
        name = f"{project.name} - {subject}.xlsx"
        if path := dialogs.file_to_save(self.window(), "Export to Excel", name, "Excel workbook"):
            self._write(partial(_export, report, project, path, sheets), path)

    def _write(self, work: Callable[[Watch], None], path: Path) -> None:
        def done(_: None) -> None:
            show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path))
            self.say(f"Exported to '{path.name}'.", "good", {"Open it": show, "Close": self.clear})

        def failed(error: InputError) -> None:
            actions: dict[str, Callable[[], object]] = {"Close": self.clear}
            if isinstance(error, FileHeldError):
                actions = {"Try again": partial(self._write, work, path), **actions}
            self.say(self._document.wording.text(error.message), "error", actions)

        self.say(f"Writing '{path.name}'…")
        self.job.start(work, done, failed)


def _export(report: Report, project: Project, path: Path, sheets: Sheets, _: Watch) -> None:
    from app.files.workbook.export import export

    export(report, project, path, extra_sheets=sheets)
