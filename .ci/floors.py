"""Prints pip constraints that hold every dependency at the floor that pyproject.toml declares."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in [*project["dependencies"], *project["optional-dependencies"]["distributed"]]:
    floor = re.fullmatch(r"([\w-]+)(?:\[.*\])?>=(\S+)", requirement)
    if floor is None:
        raise SystemExit(f"{requirement!r} in pyproject.toml needs a floor, like name>=1.2")
    print(f"{floor[1]}=={floor[2]}")
