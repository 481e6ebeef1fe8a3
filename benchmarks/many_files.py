"""The time that `smallvoice validate` takes for a folder of many short recordings, with transcripts of every format.

python benchmarks/many_files.py [COUNT]
"""

import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np

from smallvoice.audio.samples import write_audio
from smallvoice.io.textgrid import Interval, Tier, format_textgrid

WORDS = "the dog saw it and we will not wait for your brother who looked much older today".split()  # noqa: SIM905
ELAN = """<ANNOTATION_DOCUMENT><TIME_ORDER><TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="100"/>
<TIME_SLOT TIME_SLOT_ID="b" TIME_VALUE="1900"/></TIME_ORDER><TIER TIER_ID="Child"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="c" TIME_SLOT_REF1="a" TIME_SLOT_REF2="b"><ANNOTATION_VALUE>{}</ANNOTATION_VALUE>
</ALIGNABLE_ANNOTATION></ANNOTATION></TIER></ANNOTATION_DOCUMENT>"""
FORMS = {
    ".txt": "Child: {} (laughs)\n",
    ".lab": "0.1\t1.9\t{}\n",
    ".srt": "1\n00:00:00,100 --> 00:00:01,900\n{}\n",
    ".cha": "@Begin\n*CHI:\t{} . \x15100_1900\x15\n@End\n",
    ".TextGrid": format_textgrid([Tier("Child", [Interval(0.1, 1.9, "{}")])], 2),
    ".eaf": ELAN,
    ".docx": "<document><body><p><r><t>{}</t></r></p></body></document>",
}


def make_folder(root: Path, count: int) -> None:
    """Write twenty recordings of 2 s for each child, and twenty children in each class."""
    rng = np.random.default_rng(0)
    for number in range(count):
        path = root / f"class-{number // 400}" / f"child-{number // 20}" / f"{number}.wav"
        write_audio(path, rng.normal(0, 1000, 32000), 16000)
        suffix = list(FORMS)[number % len(FORMS)]
        content = FORMS[suffix].format(" ".join(rng.choice(WORDS, 6)))
        if suffix == ".docx":
            with zipfile.ZipFile(path.with_suffix(suffix), "w") as archive:
                archive.writestr("word/document.xml", content)
        else:
            path.with_suffix(suffix).write_text(content)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        make_folder(Path(folder), int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)
        began = time.perf_counter()
        subprocess.run([sys.executable, "-m", "smallvoice", "validate", folder], check=True)
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds, busy = time.perf_counter() - began, used.ru_utime + used.ru_stime
        print(f"{seconds:.1f} s, {busy:.1f} s of processor time, {used.ru_maxrss / 1024:.0f} MB")
