"""Examples, icons, help and the installer script."""

from pathlib import Path

FOLDER = Path(__file__).resolve().parent
EXAMPLES = FOLDER / "examples"
# A wheel or a frozen build carries the manual here; a checkout has it in docs/.
HELP = FOLDER / "help" if (FOLDER / "help").is_dir() else FOLDER.parent / "docs"
