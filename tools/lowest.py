"""Print pip constraints that hold each dependency at the lowest version in settings.ini."""

import re
from configparser import ConfigParser
from pathlib import Path

KEYS = ("requirements", "parquet_requirements", "dask_requirements", "notebooks_requirements")


def pins(settings: Path) -> list[str]:
    """`name==version` for each requirement that users install. Each must have a lower bound."""
    parser = ConfigParser(delimiters=["="])
    parser.read(settings, encoding="utf-8")
    lines = []
    for requirement in " ".join(parser["DEFAULT"][key] for key in KEYS).split():
        if not (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)):
            raise SystemExit(f"{requirement} in {settings.name} has no lower bound")
        lines.append(f"{found[1]}=={found[2]}")
    return lines


if __name__ == "__main__":
    print(*pins(Path(__file__).parents[1] / "settings.ini"), sep="\n")
