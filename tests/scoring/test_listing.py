import shutil
import subprocess

import pytest

from smallvoice.io.tables import read_tsv
from smallvoice.scoring.listing import read_aligned, write_listing

TEXTS = {
    "kim-1": ("THE CAT SAT ON THE MAT", "THE ELEPHANT SAT THE MAT TODAY"),
    "kim-2": ("A CAT AND A DOG", "A ELEPHANT AND A LOG"),
    "kim-3": ("YES", ""),
}


@pytest.fixture
def listed(tmp_path):
    write_listing(tmp_path, {key: tuple(text.split() for text in pair) for key, pair in TEXTS.items()})
    return tmp_path


@pytest.mark.skipif(not shutil.which("sctk"), reason="no sclite: install sctk")
def test_the_errors_are_laid_out_as_sclite_does(listed):
    for side, name in enumerate(("ref", "hyp")):
        (listed / name).write_text("".join(f"{pair[side]} ({key})\n" for key, pair in TEXTS.items()))
    command = ["sctk", "sclite", "-r", "ref", "trn", "-h", "hyp", "trn", "-i", "rm", "-o", "pralign", "stdout"]
    shown = subprocess.run(command, cwd=listed, capture_output=True, text=True, check=True).stdout
    expected = [line.rstrip() for line in shown[shown.index("id: (") :].strip().splitlines()]
    assert (listed / "errors.txt").read_text().strip().splitlines() == expected


def test_the_commonest_confusion_comes_first(listed):
    first, *others = read_tsv(listed / "confusions.tsv")
    assert list(first.values()) == ["2", "substitution", "CAT", "ELEPHANT", "2"]
    assert sorted(row["kind"] for row in others) == ["deletion", "deletion", "insertion", "substitution"]


def test_wide_characters_keep_their_columns_and_formulas_stay_text(tmp_path):
    write_listing(tmp_path, {"a": (["猫", "=1"], ["ABC", "=2"])})
    assert "REF:  猫  =1\nHYP:  ABC =2\nEval: S   S" in (tmp_path / "errors.txt").read_text()
    assert "\t'=1" in (tmp_path / "confusions.tsv").read_text() and read_aligned(tmp_path)["a"][1] == ("=1", "=2")
