"""Time a recipe from nothing, and each of its jobs.

    python benchmarks/recipes.py demo
    python benchmarks/recipes.py speechocean762 --corpus DIR

Arguments go to `smallvoice run`. Each step's log ends with its CPU time and peak memory, which are listed here.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from smallvoice.io.tables import aligned


def job_costs(workdir: Path) -> list[tuple[str, float, int]]:
    costs = []
    for log in sorted(workdir.glob("[de]*/**/*.log")):
        if used := re.search(r"^used ([\d.]+) CPU s and (\d+) MB$", log.read_text(), re.MULTILINE):
            costs.append((str(Path(*log.relative_to(workdir).with_suffix("").parts[2:])), float(used[1]), int(used[2])))
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this new folder, and keep it")
    args, rest = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        workdir = args.keep or Path(scratch, "work")
        workdir.mkdir(parents=True)
        started = time.monotonic()
        subprocess.run([sys.executable, "-m", "smallvoice", "run", *rest, "--workdir", workdir], check=True)
        elapsed, costs = time.monotonic() - started, job_costs(workdir)
    rows = [{"job": job, "CPU s": seconds, "MB": memory} for job, seconds, memory in costs if seconds >= 2]
    print("\nJobs of 2 CPU seconds or more:", *aligned(rows), sep="\n")
    print(f"{len(costs)} jobs: {elapsed:.0f} s elapsed, {sum(cost[1] for cost in costs):.0f} CPU s,", end=" ")
    print(f"at most {max(cost[2] for cost in costs)} MB in one job")


if __name__ == "__main__":
    main()
