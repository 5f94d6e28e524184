#!/bin/sh
# Stands in for the Slurm command that it is linked as. The file `queue` has a line for each task: job, index, name.
# A test steers it with $CAP, $REFUSAL and $OTHERS, and with shell code in $ON_SBATCH, $AFTER_SBATCH and $ON_SQUEUE.
touch queue arrays
others=${OTHERS:-0}
queued=$(wc -l <queue)
case "${0##*/}" in
  scontrol) echo "MaxArraySize = ${MAX_ARRAY_SIZE:-3}" ;;
  sbatch)
    printf '%s\n' "$@" >>sbatch-arguments
    for argument; do
      case "$argument" in --array=0-*) size=$((${argument#--array=0-} + 1)) ;; esac
    done
    eval "$ON_SBATCH"
    if [ $((others + queued + size)) -gt "${CAP:-1000}" ]; then
      printf '%s\n' "$REFUSAL" >&2
      exit 1
    fi
    echo "$size onto $((queued))" >>arrays
    job=$(($(wc -l <arrays)))
    cp "$argument" "job-$job.sh"
    name=${argument%/job.sh}
    for index in $(seq 0 $((size - 1))); do
      echo "$job $index ${name##*/}" >>queue
    done
    eval "$AFTER_SBATCH"
    echo "$job"
    ;;
  squeue)
    # At each look, the first $ending tasks run and end.
    echo >>looks
    look=$(($(wc -l <looks))) ending=1000 reason=Priority
    eval "$ON_SQUEUE"
    awk "NR <= $ending" queue | while read -r job index name; do
      SLURM_ARRAY_TASK_ID=$index sh "job-$job.sh"
    done
    awk "NR > $ending" queue >rest && mv rest queue
    state=RUNNING
    while read -r job index name; do
      echo "$job $index $state $name $reason"
      state=PENDING
    done <queue
    awk "BEGIN { while (n++ < $others) print \"900 N/A RUNNING another job None\" }"
    ;;
esac
