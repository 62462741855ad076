"""Wall time of whole commands, with a full and an empty compile cache. Name configs to run only those."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from drainsweep._study.bundled import bundled_configs

COMMAND = Path(sys.executable).with_name("drainsweep")


def seconds(folder: str, *arguments: str) -> float:
    environment = {**os.environ, "DRAINSWEEP_CACHE_DIR": folder}
    start = time.perf_counter()
    subprocess.run([COMMAND, *arguments], cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    print(f"{'command':28}{'empty cache':>12}{'cached':>10}")
    for arguments in (["--help"], *(["run", name] for name in sys.argv[1:] or bundled_configs())):
        with tempfile.TemporaryDirectory() as folder:
            cold, *warm = (seconds(folder, *arguments) for _ in range(4))
        print(f"{' '.join(arguments):28}{cold:10.2f} s{min(warm):8.2f} s", flush=True)


if __name__ == "__main__":
    main()
