import json

import pytest

from app.cli.main import main


class Forebay:
    """The command line, run in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *arguments):
        code = main([str(argument) for argument in arguments])
        out, err = self._capsys.readouterr()
        assert code == 0, err
        return out

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json"))

    def refusal(self, *arguments):
        code = main([str(argument) for argument in arguments])
        out, err = self._capsys.readouterr()
        assert (code, out, err.count("\n")) == (2, "", 1)
        return err


@pytest.fixture
def forebay(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Forebay(capsys)
