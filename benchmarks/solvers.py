"""The kernels beside their peers, at full size. Name cases to run only those."""

import sys
from pathlib import Path

from drainsweep._bench.command import bench_and_tell

if __name__ == "__main__":
    bench_and_tell(sys.argv[1:], "full", [], Path("results"))
