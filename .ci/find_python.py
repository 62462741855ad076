"""Prints the path of the `oldest` or the `newest` Python on this machine that drainsweep supports."""

import os
import re
import subprocess
import sys
from pathlib import Path

OLDEST = (3, 11)
PROBE = """
import ensurepip, sys, sysconfig
assert sys.implementation.name == "cpython" and sys.version_info.releaselevel == "final"
assert not sysconfig.get_config_var("Py_GIL_DISABLED")
print(*sys.version_info[:3], sys.executable)
"""


def candidates() -> set[Path]:
    """Those on the PATH, and those that pyenv, uv or a hosted runner keep off it."""
    home, folders = Path.home(), [Path(folder) for folder in os.get_exec_path()]
    for root, pattern in (
        (os.environ.get("PYENV_ROOT", home / ".pyenv"), "versions/*/bin"),
        (os.environ.get("UV_PYTHON_INSTALL_DIR", home / ".local/share/uv/python"), "*/bin"),
        (os.environ.get("RUNNER_TOOL_CACHE", "/opt/hostedtoolcache"), "Python/*/*/bin"),
    ):
        folders += Path(root).glob(pattern)
    paths = (path for folder in folders for path in folder.glob("python3.*"))
    return {Path(sys.executable), *(path for path in paths if re.fullmatch(r"python3\.\d\d", path.name))}


def working() -> dict[tuple[int, ...], str]:
    found = {}
    for path in sorted(candidates()):
        try:
            answer = subprocess.check_output([path, "-c", PROBE], text=True, stderr=subprocess.DEVNULL)
        except (OSError, subprocess.CalledProcessError):  # a shim with nothing behind it, or no venv module
            continue
        *version, executable = answer.strip().split(" ", 3)
        found[tuple(map(int, version))] = executable
    return {version: executable for version, executable in found.items() if version >= OLDEST}


if __name__ == "__main__":
    pythons, wanted = working(), sys.argv[1]
    release = {"oldest": min, "newest": max}[wanted](pythons)[:2]
    version = max(version for version in pythons if version[:2] == release)
    if wanted == "newest" and release <= sys.version_info[:2]:
        print(f"There is no Python newer than {version[0]}.{version[1]} on this machine.", file=sys.stderr)
    print(pythons[version])
