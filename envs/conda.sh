#!/usr/bin/env bash
# Writes the conda files from the lock files. Snakemake copies them elsewhere, so they cannot refer to those.
set -euo pipefail
cd "$(dirname "$0")"

environment() {
  echo "# The pinned environment, for Snakemake's --sdm conda. Made by conda.sh."
  printf '%s\n' "name: $1" "channels: [conda-forge]" "dependencies:" "  - python=3.11" "  - pip" "  - pip:"
  grep --no-filename --invert-match '^#' "${@:2}" | sed 's/^/      - /'
}
environment smallvoice requirements.lock > smallvoice.yaml
environment smallvoice-ssl requirements.lock ssl.txt > smallvoice-ssl.yaml
