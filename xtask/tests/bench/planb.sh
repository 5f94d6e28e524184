#!/bin/sh
# Stands in for planb. A test steers each solve with shell code in $ON_SOLVE, and reads the calls from $CALLS.
case "$1" in
  --version) printf 'planb 9.0.0\nhighs 1.2.3\ncbc 4.5.6\n'; exit ;;
  methods) printf '%s\n' "$METHODS"; exit ;;
esac
arguments="$*"
command=$1
while [ $# -gt 0 ]; do
  case "$1" in
    --method) method=$2 ;;
    --seed) seed=$2 ;;
    --threads) threads=$2 ;;
    --items) items=$2 ;;
    --output) output=$2 ;;
    *.json | *.txt) instance=$1 ;;
  esac
  shift
done
if [ "$command" = generate ]; then
  echo "$items" >"$output"
  exit
fi
[ -z "$instance" ] || read -r items <"$instance"
printf '%s\n' "$arguments" >>"$CALLS"
status=optimal stopped=null sense=min objective=10 bound=10 saving=null gap=null
eval "$ON_SOLVE"
printf '{"status": "%s", "stopped": %s, "sense": "%s", "objective": %s, "bound": %s, "saving": %s, "gap": %s}\n' \
  "$status" "$stopped" "$sense" "$objective" "$bound" "$saving" "$gap"
