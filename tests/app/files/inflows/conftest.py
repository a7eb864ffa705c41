import openpyxl
import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes text, bytes, or a workbook's rows by sheet to a file whose name tells nothing."""

    def save(content, encoding="utf-8"):
        path = tmp_path / "download.dat"
        if isinstance(content, dict):
            book = openpyxl.Workbook(write_only=True)
            for name, rows in content.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
