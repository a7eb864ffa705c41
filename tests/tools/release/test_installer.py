"""The installer, run under Wine over a stand-in payload."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from tools.release.installer import compile_installer, find_makensis, listing

APP_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Forebay"
TOOLS = ("wine", "wineserver", "makensis", "Xvfb", "xdotool")
OLD = ("_internal/kept.dll", "_internal/old/stale.pyd", "_internal/Água $1.txt")
NEW = ("_internal/kept.dll", "_internal/new/deep/fresh.pyd", "_internal/no_suffix")
OWN = {"forebay.exe", "forebay-window.exe", "uninstall.exe", "installed-files.txt"}

# Notes its command line, then runs for as long as C:\hold exists.
STAND_IN = r"""
Target amd64-unicode
OutFile stand-in.exe
RequestExecutionLevel user
SilentInstall silent
Section
  FileOpen $0 C:\started w
  FileWriteUTF16LE $0 $CMDLINE
  FileClose $0
  again:
  Sleep 100
  IfFileExists C:\hold again
SectionEnd
"""


def test_the_listing_gives_files_then_folders_from_the_deepest_up(tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "a" / "b" / "é.txt").touch()
    (tmp_path / "z.exe").touch()
    assert listing(tmp_path) == "F a\\b\\é.txt\r\nF z.exe\r\nD a\\b\r\nD a\r\n"


@pytest.mark.skipif(find_makensis() is None, reason="needs NSIS")
def test_the_script_compiles_for_the_target_that_a_release_uses(monkeypatch, tmp_path):
    monkeypatch.setattr("tools.release.installer.default_target", lambda: "x86-unicode")
    compile_installer(Path(__file__).parent, "1.0.0", tmp_path / "release.exe")
    content = (tmp_path / "release.exe").read_bytes()
    assert b"PE\0\0\x4c\x01" in content[:512]
    assert b'level="asInvoker"' in content


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


class Wine:
    def __init__(self, prefix, display):
        self.drive = prefix / "drive_c"
        self.environment = os.environ | {
            "WINEPREFIX": str(prefix),
            "HOME": str(prefix),
            "XDG_CONFIG_HOME": str(prefix),
            "DISPLAY": display,
            "LC_ALL": "C.UTF-8",
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        }

    def start(self, *command):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(command, env=self.environment, **quiet)

    def run(self, *command):
        return self.start("wine", *command).wait(300)

    def batch(self, line):
        """NSIS wants a folder with spaces unquoted, which only a batch file can pass."""
        (self.drive / "line.bat").write_bytes(line.encode("cp850"))
        return self.run("cmd", "/c", r"C:\line.bat")

    def registry(self, key):
        exported = self.drive / "key.reg"
        if self.run("reg", "export", rf"HKCU\{key}", r"C:\key.reg", "/y"):
            return None
        return exported.read_text(encoding="utf-16").replace("\\\\", "\\").replace('\\"', '"')

    def shortcuts(self):
        return sorted(path.parent.name for path in self.drive.rglob("Forebay.lnk"))

    def folder(self):
        (program,) = self.drive.rglob("forebay-window.exe")
        return program.parent

    def uninstall(self):
        self.run(self.folder() / "uninstall.exe", "/S")
        wait_for(lambda: self.registry(APP_KEY) is None)

    @contextmanager
    def running(self, name):
        (self.drive / "hold").touch()
        (self.drive / "started").unlink(missing_ok=True)
        program = self.start("wine", self.folder() / name)
        try:
            wait_for((self.drive / "started").exists)
            yield
        finally:
            (self.drive / "hold").unlink()
            program.wait(60)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    if sys.platform != "linux" or not all(map(shutil.which, TOOLS)):
        pytest.skip(f"needs Linux with {', '.join(TOOLS)}")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="ascii") as screen:
        wine = Wine(tmp_path_factory.mktemp("wine"), f":{screen.stdout.readline().strip()}")
        try:
            wine.start("wineserver", "--persistent").wait(60)
            assert wine.run("wineboot", "--init") == 0
            for link in filter(Path.is_symlink, wine.drive.glob("users/*/*")):
                link.unlink()
                link.mkdir()
            yield wine
        finally:
            wine.start("wineserver", "--kill").wait(60)
            screen.terminate()
            shutil.rmtree(wine.drive, ignore_errors=True)


@pytest.fixture
def wine(prefix):
    yield prefix
    if prefix.registry(APP_KEY):
        prefix.uninstall()


@pytest.fixture(scope="module")
def setups(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("setups")
    (folder / "stand-in.nsi").write_text(STAND_IN, encoding="utf-8")
    subprocess.run(["makensis", "-V1", folder / "stand-in.nsi"], check=True)
    for version, names in (("0.9.0", OLD), ("1.0.0", NEW)):
        payload = folder / f"payload {version}"
        for name in names:
            (payload / name).parent.mkdir(parents=True, exist_ok=True)
            (payload / name).write_text(version, encoding="utf-8")
        for name in ("forebay.exe", "forebay-window.exe"):
            shutil.copy(folder / "stand-in.exe", payload / name)
        compile_installer(payload, version, prefix.drive / f"setup-{version}.exe")
    return r"C:\setup-0.9.0.exe", r"C:\setup-1.0.0.exe"


@pytest.mark.slow
def test_a_silent_install_is_per_user_and_uninstalls_without_trace(wine, setups):
    assert wine.run(setups[1], "/S") == 0
    folder = wine.folder()
    assert folder.parts[-4:] == ("AppData", "Local", "Programs", "Forebay")
    assert files_in(folder) == OWN | set(NEW)
    assert wine.shortcuts() == ["Programs"]
    entry = wine.registry(APP_KEY)
    assert '"DisplayName"="Forebay"' in entry
    assert '"DisplayVersion"="1.0.0"' in entry
    assert r'Programs\Forebay\uninstall.exe" /S' in entry
    assert '@="Forebay.Project"' in wine.registry(r"Software\Classes\.forebay")
    assert r'\forebay-window.exe" "%1"' in wine.registry(r"Software\Classes\Forebay.Project")

    wine.uninstall()
    assert not folder.exists()
    assert wine.shortcuts() == []
    assert wine.registry(r"Software\Classes\.forebay") is None
    assert wine.registry(r"Software\Classes\Forebay.Project") is None


@pytest.mark.slow
def test_upgrade_leaves_no_stale_file_and_the_users_files_outlive_everything(wine, setups):
    assert wine.batch(rf"{setups[0]} /S /SHORTCUT /D=C:\Agua y Energía\Forebay") == 0
    folder = wine.folder()
    assert folder.parent.name == "Agua y Energía"
    assert wine.shortcuts() == ["Desktop", "Programs"]
    mine = {"lake.forebay", "plans/2026.xlsx", "_internal/old/mine.forebay"}
    for name in mine:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("mine", encoding="utf-8")

    assert wine.run(setups[1], "/S") == 0
    assert files_in(folder) == OWN | set(NEW) | mine
    assert (folder / "_internal/kept.dll").read_text(encoding="utf-8") == "1.0.0"
    assert '"DisplayVersion"="1.0.0"' in wine.registry(APP_KEY)
    assert wine.shortcuts() == ["Desktop", "Programs"]
    for shortcut in wine.drive.rglob("Forebay.lnk"):
        assert rb"\Forebay\forebay-window.exe" in shortcut.read_bytes()

    wine.uninstall()
    assert files_in(folder) == mine
    assert not (folder / "_internal/new").exists()
    assert wine.shortcuts() == []


@pytest.mark.slow
def test_an_upgrade_into_another_folder_clears_the_first(wine, setups):
    wine.run(setups[0], "/S", r"/D=C:\first")
    assert wine.folder().name == "first"
    assert wine.run(setups[1], "/S", r"/D=C:\second") == 0
    assert wine.folder().name == "second"
    assert not (wine.drive / "first").exists()


@pytest.mark.slow
def test_a_folder_that_cannot_be_made_is_refused_before_the_old_version_goes(wine, setups):
    wine.run(setups[0], "/S")
    assert wine.run(setups[1], "/S", "/D=C:\\" + "x" * 256) == 4
    assert files_in(wine.folder()) == OWN | set(OLD)


@pytest.mark.slow
@pytest.mark.parametrize("program", ["forebay.exe", "forebay-window.exe"])
def test_nothing_is_touched_while_forebay_runs(wine, setups, program):
    wine.run(setups[0], "/S", r"/D=C:\busy")
    with wine.running(program):
        assert wine.run(setups[1], "/S") == 3
        assert wine.run(r"C:\busy\uninstall.exe", "/S", r"_?=C:\busy") == 3
        assert files_in(wine.folder()) == OWN | set(OLD)
    assert wine.run(setups[1], "/S") == 0


@pytest.mark.slow
def test_a_person_is_asked_to_close_forebay_and_can_retry(wine, setups):
    def windows():
        command = ["xdotool", "search", "--onlyvisible", "--name", "Forebay Setup"]
        return subprocess.run(command, env=wine.environment, capture_output=True).stdout.split()

    def press_enter(window):
        wine.start("xdotool", "windowfocus", window, "sleep", "0.5", "key", "Return").wait(60)

    wine.run(setups[0], "/S")
    with wine.running("forebay-window.exe"):
        setup = wine.start("wine", setups[1])
        wait_for(windows)
        (wizard,) = windows()
        wait_for(lambda: len(windows()) == 2 or press_enter(wizard))
        assert files_in(wine.folder()) == OWN | set(OLD)
    (question,) = set(windows()) - {wizard}
    press_enter(question)
    wait_for(lambda: setup.poll() is not None or press_enter(wizard))
    assert files_in(wine.folder()) == OWN | set(NEW)


@pytest.mark.slow
def test_the_signing_program_gets_the_uninstaller_and_the_installer(setups, tmp_path):
    sign = tmp_path / "sign here.sh"
    sign.write_text(f'#!/bin/sh\nhead -c 2 "$1" >> "{tmp_path}/signed"\n', encoding="utf-8")
    sign.chmod(0o755)
    compile_installer(Path(__file__).parent, "1.0.0", tmp_path / "signed.exe", sign)
    assert (tmp_path / "signed").read_bytes() == b"MZMZ"
