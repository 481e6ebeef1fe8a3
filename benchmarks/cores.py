"""What a second core gains: for features and monophones, and for one long recording.

python benchmarks/cores.py CORPUS       (speechocean762; the computer must be idle)
"""

import argparse
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from commands import Run, timed, write_long, write_short

from smallvoice.data.datadir import read_data_dir
from smallvoice.io.tables import aligned


def compared(work: str, run: Callable[[int], Run]) -> dict[str, object]:
    one, two = run(1), run(2)
    row = {"work": work, "one core, s": f"{one.seconds:.1f}", "two cores, s": f"{two.seconds:.1f}"}
    return row | {"gain": f"{one.seconds / two.seconds:.2f}", "MB on two": round(two.megabytes)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("corpus", type=Path)
    corpus = parser.parse_args().corpus
    with tempfile.TemporaryDirectory() as name:
        top = Path(name)
        timed("run", "data/speechocean762/dev_child", "--corpus", corpus, "--workdir", top)
        data, long, short = read_data_dir(top / "data/speechocean762/dev_child"), top / "long.wav", top / "short.wav"
        write_long(data, top)
        write_short(data, short)
        timed("transcribe", "english", short)  # its graph is built on first use

        def mono(cores: int) -> Run:
            shutil.rmtree(top / "exp", ignore_errors=True)
            return timed("run", "exp/speechocean762/mono", "--workdir", top, "--cores", cores)

        rows = [
            compared("features and mono", mono),
            compared("align english, 20 min", lambda n: timed("align", "english", long, top / str(n), "--cores", n)),
            compared("transcribe english, 20 min", lambda n: timed("transcribe", "english", long, "--cores", n)),
        ]
    print(*aligned(rows), sep="\n")


if __name__ == "__main__":
    main()
