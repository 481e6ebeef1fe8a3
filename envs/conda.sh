#!/usr/bin/env bash
# Writes the conda file from the lock file. Snakemake copies it elsewhere, so it cannot refer to that file.
set -euo pipefail
cd "$(dirname "$0")"
{
  echo "# The pinned environment, for Snakemake's --sdm conda. Made by conda.sh."
  printf '%s\n' "name: smallvoice" "channels: [conda-forge]" "dependencies:" "  - python=3.11" "  - pip" "  - pip:"
  sed 's/^/      - /' requirements.lock
} > smallvoice.yaml
