"""Write the data directories of a corpus whose script is a plug-in."""

import argparse
import sys

from smallvoice.base.errors import run_command
from smallvoice.workflow.corpus import prepare_step
from smallvoice.workflow.corpus_scripts import corpus_class, with_checks


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("script", help="module:Class, of a plug-in in $SMALLVOICE_PLUGINS")
    parser.add_argument("rest", nargs=argparse.REMAINDER, help="the arguments of any script in local/")
    args = parser.parse_args()
    sys.argv[1:] = args.rest
    prepare_step(with_checks(corpus_class(args.script)), __doc__)


if __name__ == "__main__":
    sys.exit(run_command(main))
