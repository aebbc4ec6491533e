#!/usr/bin/env bash
# Runs slurm.check.js under a Slurm of its own. It needs root, and Debian's slurmctld, slurmd, slurm-client and iproute2.
# Slurm's programs listen on every address, so they get a network with nothing but loopback, and end with its namespace.
set -euo pipefail
cd "$(dirname "$0")/../.."

if [ "${1:-}" != --isolated ]; then
  as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  exec "${as_root[@]}" env PATH="$PATH:/usr/sbin" \
    unshare --net --uts --pid --fork --mount-proc --kill-child bash test/cluster/run.sh --isolated
fi

hostname localhost
ip link set lo up
# With 127.0.0.1 alone, the C library takes the machine to have no IPv4, and resolves nothing for Slurm.
ip address add 127.0.0.2/8 dev lo
node node_modules/mocha/bin/mocha.js test/cluster/slurm.check.js --no-package --timeout 300000
