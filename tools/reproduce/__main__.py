"""Print the published figures beside Forebay's, as the tables of docs/reproduction.md.

Run `python -m tools.reproduce`; it exits with 1 if any figure is outside its tolerance.
"""

import argparse
from itertools import groupby

from tools.reproduce import book, papers

_HEADER = """\
| Figure | Published | Independent | Forebay | Runs | Tolerance | Agrees |
|---|--:|--:|--:|--:|---|---|"""


def shown(value: float | None) -> str:
    if value is None:
        return "–"
    text = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    if -13_000 < value < 0:  # Known optima, which are checked to more figures.
        text = f"{value:,.{6 if value < -1 else 5}g}"
    return text.replace("e-0", "e-")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.reproduce", description=__doc__)
    parser.add_argument("words", nargs="?", default="", help="only the figures that mention this")
    parser.add_argument("--quick", action="store_true", help="only those that the tests run")
    args = parser.parse_args()
    chosen = [
        figure
        for figure in (*papers.FIGURES, *book.FIGURES)
        if args.words.lower() in f"{figure.source} {figure.what}".lower()
        and (figure.quick or not args.quick)
    ]
    agreeing = 0
    for source, figures in groupby(chosen, key=lambda figure: figure.source):
        print(f"### {source}\n\n{_HEADER}")
        for figure in figures:
            got, runs, agrees = figure.measured()
            agreeing += agrees
            numbers = map(shown, (figure.published, figure.independent, got, runs))
            cells = (figure.what, *numbers, figure.tolerance.words, "yes" if agrees else "**no**")
            print(f"| {' | '.join(cells)} |", flush=True)
        print()
    print(f"{agreeing} of {len(chosen)} figures agree.")
    return int(agreeing < len(chosen))


if __name__ == "__main__":
    raise SystemExit(main())
