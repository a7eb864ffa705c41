import logging

import pytest

from app.files import logs


@pytest.fixture(autouse=True)
def own_handlers(monkeypatch):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    yield
    logging.captureWarnings(False)


def test_a_record_is_written_once_in_utf8_however_often_the_log_is_started():
    logs.start_log()
    logs.start_log()
    logging.getLogger("forebay").error("Água Vermelha 5 m³")
    assert logs.log_path().read_text(encoding="utf-8").count("Água Vermelha 5 m³") == 1


def test_the_log_rotates_and_stays_small(monkeypatch):
    monkeypatch.setattr(logs, "MOST_BYTES", 500)
    logs.start_log()
    for number in range(100):
        logging.getLogger("forebay").error("entry %d", number)
    files = list(logs.log_path().parent.iterdir())
    assert len(files) == 1 + logs.OLDER_FILES
    assert all(file.stat().st_size <= 550 for file in files)
    assert "entry 99" in logs.log_path().read_text(encoding="utf-8")


def test_a_folder_that_cannot_be_made_troubles_nobody(tmp_path, capsys):
    (tmp_path / "user").touch()
    logs.start_log()
    logging.getLogger("forebay").error("lost")
    assert capsys.readouterr().err == ""
