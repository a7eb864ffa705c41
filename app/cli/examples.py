"""forebay examples"""

import argparse
from pathlib import Path

from app.cli.common import print_json
from app.files.examples import example_names, load_example
from app.files.project_file import SUFFIX, save
from engine.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the example to write")
    parser.add_argument("--out", type=Path, metavar="FILE", help=f"the {SUFFIX} file to write")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    if args.out and not args.name:
        raise InputError(f"Say which example to write: one of {', '.join(example_names())}.")
    examples = {
        name: load_example(name) for name in ([args.name] if args.name else example_names())
    }
    if args.out:
        save(examples[args.name], args.out)
    if args.json:
        listing = [{"name": n, "title": p.name, "about": p.about} for n, p in examples.items()]
        print_json({"examples": listing})
    elif args.out:
        print(f"Wrote {args.out}")
    else:
        for name, project in examples.items():
            print(f"{name:18}{project.name}")
        if args.name:
            print(examples[args.name].about)
