# Sourced by run.sh and test.sh, with $root set to the checkout.
# `ensure_venv LOCK` makes $root/.venv, and installs the lock file and smallvoice unless that is done.

find_python() {
  local name
  for name in ${PYTHON:+"$PYTHON"} python3.11 python3.12 python3.13 python3 python; do
    if "$name" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))' 2> /dev/null; then
      echo "$name"
      return
    fi
  done
  echo "error: smallvoice needs Python 3.11, 3.12 or 3.13; install one, or set PYTHON to its path" >&2
  return 2
}

ensure_venv() {
  local lock="$root/envs/$1" stamp="$root/.venv/$1.installed" wanted python
  wanted="$root $(cat "$lock" "$root/pyproject.toml" | cksum)"
  [ "$(cat "$stamp" 2> /dev/null)" = "$wanted" ] && return
  echo "Installing smallvoice into $root/.venv; this takes a minute or two, once." >&2
  python=$(find_python)
  [ -x "$root/.venv/bin/pip" ] || "$python" -m venv "$root/.venv"
  "$root/.venv/bin/python" -m pip install --quiet --requirement "$lock" >&2
  "$root/.venv/bin/python" -m pip install --quiet --no-deps --editable "$root" >&2
  echo "$wanted" > "$stamp"
}
