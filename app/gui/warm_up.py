"""Loads the libraries and kernels in the background, so that the first plan need not wait."""

import logging
from importlib import import_module

from app.files.examples import load_example
from app.files.project import PlanSettings
from engine.watch import Watch

_MODULES = ("app.studies.plan", "app.studies.compare", "app.files.workbook.export")


def warm_up(watch: Watch) -> None:
    """A failure here is only logged: it comes again, and is shown, when the work is asked for."""
    try:
        for name in _MODULES:
            if not watch.stopped:
                import_module(name)
        from app.studies.plan import plan

        example = load_example("wildwood")
        for method in ("auto", "fde"):
            if not watch.stopped:
                settings = PlanSettings(method=method, evaluations=500)
                plan(example.model_copy(update={"plan": settings}), watch)
    except Exception:
        logging.getLogger("forebay").exception("The warm-up failed")
