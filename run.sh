#!/usr/bin/env bash
# Sets up .venv if needed, then runs `smallvoice run` with these arguments. With none, that is the demo.
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
source "$root/envs/venv.sh"
ensure_venv requirements.lock
exec "$root/.venv/bin/python" -m smallvoice run "$@"
