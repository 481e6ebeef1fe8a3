#!/usr/bin/env bash
# Sets up .venv if needed, then runs the tests. Arguments go to pytest.
# `./test.sh --all [PYTEST OPTIONS]` also gets what the tests that would skip need, and runs them too.
set -euo pipefail
root=$(cd "$(dirname "$0")" && pwd)
source "$root/envs/venv.sh"
ensure_venv requirements-dev.lock
cd "$root"
unset PYTHONDONTWRITEBYTECODE # or each of the recipes' many jobs compiles the library anew
if [ "${1:-}" = --all ]; then
  exec tests/all.sh "${@:2}"
fi
exec .venv/bin/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder "$@"
