"""``fraccore reproduce``"""

import argparse
import os

from .._support.extras import require
from .._support.files import atomic_write, check_writable
from .._support.names import suggestion
from ..models.scenario import scenario
from ..papers import REPRODUCTIONS
from ..papers.results import table_csv, table_text
from ..plotting.panels import save_figure


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", nargs="?", metavar="SCENARIO", help="one of them; else all")
    parser.add_argument(
        "--out", metavar="DIR", help="the folder for the figures and the table; else print only"
    )
    parser.add_argument("--format", choices=("png", "pdf", "svg"), default="png", help="of figures")


def run(options: argparse.Namespace) -> None:
    chosen, folder = options.scenario, options.out
    if chosen is not None and chosen not in REPRODUCTIONS:
        hint = suggestion(chosen, REPRODUCTIONS)
        raise ValueError(f"{chosen!r} is not the scenario of a paper. {hint}")
    if folder is not None:
        require("matplotlib", "plot")
        if os.path.isfile(folder):
            raise NotADirectoryError(f"--out must be a folder, and {folder} is a file")
        os.makedirs(folder, exist_ok=True)
        table = os.path.join(folder, f"{chosen}-numbers.csv" if chosen else "numbers.csv")
        check_writable(table)
    checks = {}
    for name in [chosen] if chosen else REPRODUCTIONS:
        checks[name], figures = REPRODUCTIONS[name]()
        print(f"{scenario(name).title}\n{table_text(checks[name])}")
        for label, draw in figures.items() if folder is not None else ():
            path = os.path.join(folder, f"{name}-{label}.{options.format}")
            save_figure(draw(), path)
            print(f"  wrote {path}")
        print()
    if folder is None:
        print("Give --out DIR for the figures.")
        return
    with atomic_write(table) as file:
        file.write(table_csv(checks))
    print(f"wrote {table}")
