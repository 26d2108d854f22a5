#!/usr/bin/env bash
#SBATCH --job-name=kdt
#SBATCH --cpus-per-task=2
#SBATCH --mem=2G
#SBATCH --output=kdt-%A_%a.log
#
# usage: sbatch --array=0-99 kdt.sbatch MANIFEST -o RESULTS [-- OPTION...]
#
# Each task analyses its share of the manifest, and the last to finish merges the study. The
# recordings and RESULTS must be on a file system that all nodes see. After a failure, submit the
# same command again: finished recordings are skipped. To repeat one task alone, give the size of
# the first array and, if that had a step, divide the task's number by it:
#
#     KDT_SHARDS=100 sbatch --array=17 kdt.sbatch MANIFEST -o RESULTS
#
# KDT names the program if it is not on the PATH.
set -euo pipefail

task=${SLURM_ARRAY_TASK_ID:?submit this with --array}
shards=${KDT_SHARDS:-$SLURM_ARRAY_TASK_COUNT}
if [[ -z ${KDT_SHARDS:-} ]] && ((shards > 1)); then
    # Tasks 1, 3 and 5 must become three different shards.
    first=${SLURM_ARRAY_TASK_MIN:-0}
    span=$((${SLURM_ARRAY_TASK_MAX:-first + (shards - 1) * ${SLURM_ARRAY_TASK_STEP:-1}} - first))
    step=$((span / (shards - 1)))
    if ((span % (shards - 1) != 0 || (task - first) % step != 0)); then
        echo "kdt.sbatch: the array's tasks are not evenly spaced; give a range, or set KDT_SHARDS" >&2
        exit 2
    fi
    task=$((task / step % shards))
fi

exec "${KDT:-kdt}" batch --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$task/$shards" "$@"
