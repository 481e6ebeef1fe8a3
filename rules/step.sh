# Every rule runs `step LOG SCRIPT ARGS`. This file is sourced with the command that starts Python as its arguments.
# The script finds its job by LOG, takes the rule's `settings` as further flags, and writes the record of its results.
python=("$@")

step() {
  local log=$1 script="${BASH_SOURCE[0]%/*/*}/$2.py"
  OPENBLAS_NUM_THREADS=1 SMALLVOICE_JOB=$log "${python[@]}" "$script" "${@:3}" 2> "$log" && return
  if [ -z "${SMALLVOICE_MONITORED:-}" ]; then
    { echo "The end of $log:" && grep --invert-match '^progress: ' "$log" | tail -n 15; } >&2
  fi
  return 1
}
