"""Print what tools/test-versions installs, for `lowest` or `newest`."""

import re
import sys
import tomllib
from pathlib import Path


def requirements(pyproject: str, versions: str) -> list[str]:
    """Each dependency at its floor, or from its floor up with no cap, and what the tests need."""
    document = tomllib.loads(pyproject)
    project, groups = document["project"], document["dependency-groups"]
    extras = [own for extra in project["optional-dependencies"].values() for own in extra]
    floors = [re.sub(r",\s*<[^,;]*", "", own) for own in (*project["dependencies"], *extras)]
    if versions == "lowest":
        floors = [own.replace(">=", "==", 1) for own in floors]
    # Stubs serve only mypy, and would ask for newer libraries than the lowest.
    return [*floors, *groups["install"], *(own for own in groups["test"] if "stubs" not in own)]


if __name__ == "__main__":
    print(*requirements(Path("pyproject.toml").read_text(encoding="utf-8"), sys.argv[1]), sep="\n")
