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
# the first array:
#
#     KDT_SHARDS=100 sbatch --array=17 kdt.sbatch MANIFEST -o RESULTS
#
# KDT names the program if it is not on the PATH.
set -euo pipefail

exec "${KDT:-kdt}" batch --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "${SLURM_ARRAY_TASK_ID:?submit this with --array}/${KDT_SHARDS:-$SLURM_ARRAY_TASK_COUNT}" "$@"
