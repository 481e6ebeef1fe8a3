"""`python -m smallvoice`."""

import sys

from smallvoice.cli.main import main

sys.exit(main())
