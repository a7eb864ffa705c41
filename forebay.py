"""Decide how to run a reservoir or a water supply system.

The names in `__all__` keep working from release to release. The packages behind them (`app`,
`models` and `engine`) are private.
"""

from app.api import compare, plan
from app.files.folders import place_kernel_cache as _place_kernel_cache
from app.version import VERSION as _VERSION
from engine.errors import InputError
from engine.minimise import Minimum, minimise

__all__ = ["InputError", "Minimum", "compare", "minimise", "plan"]
__version__ = _VERSION

_place_kernel_cache()

if __name__ == "__main__":
    from app.cli.main import main

    raise SystemExit(main())
