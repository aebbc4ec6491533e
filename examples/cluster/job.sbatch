#!/bin/bash
#SBATCH --job-name=tfio
#SBATCH --ntasks=4
#
# Packs a dataset on all ranks, and then reads an epoch of it on all ranks. From the top of this repository:
#
#   sbatch examples/cluster/job.sbatch CLIPS SHARDS URL [FLAGS OF tfio pack…]
#
# CLIPS is a folder or a manifest. SHARDS is a folder that all nodes can write to, and URL is where a server offers it.
# If the job is stopped, submit it again: finished shards are kept. With Open MPI, put `mpirun -n 4` in place of `srun`.
set -euo pipefail
clips=$1 shards=$2 url=$3
shift 3

# In a project that has installed the package, this is `npx tfio`.
srun node dist/cli/main.js pack "$clips" "$shards" --rate 16000 --mono "$@"

urls=()
for shard in "$shards"/*.tar; do urls+=("$url/${shard##*/}"); done
srun node examples/cluster/epoch.js "${urls[@]}"
