"""How well the confidences of a decode tell right words from wrong ones.

python benchmarks/confidence.py DATA DECODE_DIR
"""

import argparse
from pathlib import Path

import kaldialign
import numpy as np
from scipy.stats import mannwhitneyu

from smallvoice.io.text import normalise_words, numbered_lines, read_values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("decode", type=Path)
    args = parser.parse_args()
    references, hypotheses = read_values(args.data / "text"), read_values(args.decode / "hyp.txt")
    right = np.array(
        [
            said == heard
            for key, text in hypotheses.items()
            for said, heard in kaldialign.align(normalise_words(references[key]), normalise_words(text), "")
            if heard
        ]
    )
    confidence = np.array([float(line.split()[5]) for _, line in numbered_lines(args.decode / "hyp.ctm")])
    area = mannwhitneyu(confidence[right], confidence[~right]).statistic / (right.sum() * (~right).sum())
    print(f"{right.mean():.0%} of {len(right)} words are right; their mean confidence is {confidence.mean():.2f}")
    print(f"area under the ROC curve: {area:.2f}")


if __name__ == "__main__":
    main()
