"""Aldermouth, the fictional example city. `python -m hubline_example` writes `city/` again from its seed."""

from pathlib import Path

from hubline.scenario.folder import read_scenario
from hubline.scenario.model import Scenario

FOLDER = Path(__file__).with_name("city")


def example_city() -> Scenario:
    return read_scenario(FOLDER)
