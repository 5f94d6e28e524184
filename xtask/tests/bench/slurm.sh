#!/bin/sh
# Stands in for the Slurm command that it is linked as. An array runs at once, so the queue is always empty.
case "${0##*/}" in
  scontrol) echo "MaxArraySize = 3" ;;
  sbatch)
    printf '%s\n' "$@" >>sbatch-arguments
    for argument; do
      case "$argument" in --array=0-*) last=${argument#--array=0-} ;; esac
    done
    for task in $(seq 0 "$last"); do
      SLURM_ARRAY_TASK_ID=$task sh "$argument" || exit
    done
    echo 1
    ;;
esac
