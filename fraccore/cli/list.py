"""``fraccore list``"""

import argparse

from .._support.text_tables import text_table
from ..models.scenario import scenario, shipped_names


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def run(options: argparse.Namespace) -> None:
    print(text_table([(name, scenario(name).title) for name in shipped_names()], "<"))
