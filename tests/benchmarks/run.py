"""`make bench`: speed as a ratio to a peer in the same run. `make bench ONLY="ais sweep"` picks some."""

import os
import platform
import sys
import tempfile
from pathlib import Path

import bench_commands
import bench_files
import bench_jams
import bench_models
import bench_trees

MODULES = (bench_models, bench_jams, bench_trees, bench_commands, bench_files)
ALL = {each.__name__: each for module in MODULES for each in module.ALL}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(ALL):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(ALL)}.")
    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}"
    )
    for name in sys.argv[1:] or ALL:
        with tempfile.TemporaryDirectory() as folder:
            for line in ALL[name](Path(folder)):
                print(f"{name}: {line}", flush=True)
