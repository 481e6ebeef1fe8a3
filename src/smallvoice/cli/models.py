"""`smallvoice models`."""

import argparse

from smallvoice.base.shipped import MODELS, model_card, shipped_file


def main(args: argparse.Namespace) -> None:
    for name, purpose in MODELS.items():
        file = shipped_file(name)
        print(f"{name}: {purpose}")
        print(f"  file: {file} ({file.stat().st_size / 1e6:.1f} MB)")
        print(f"  data, licence, figures and limits: {model_card(name)}")
