#!/usr/bin/env bash
# Sets up .venv if needed, then runs the tests. Arguments go to pytest.
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
source "$root/envs/venv.sh"
ensure_venv requirements-dev.lock
cd "$root"
unset PYTHONDONTWRITEBYTECODE # or each of the recipes' many jobs compiles the library anew
exec .venv/bin/python -m pytest --numprocesses 2 --dist loadfile "$@"
