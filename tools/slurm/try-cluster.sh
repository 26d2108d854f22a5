#!/usr/bin/env bash
# usage: sudo tools/slurm/try-cluster.sh
#
# Starts a real Slurm with two nodes in a network namespace of its own, runs kdt.sbatch on it, kills
# one task and submits it again, and checks that the merged study is the same, byte for byte, as
# the one from a single machine. It needs build/bin/kdt, and leaves nothing running.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/../setup.sh"

if [ "${1:-}" != --inside ]; then
    install_packages slurm
    exec unshare --net "$0" --inside
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo

work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
    timeout 10 scancel --name kdt 2>/dev/null || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$work"
}
trap finish EXIT
cd "$work"
export KDT=$build/bin/kdt SLURM_CONF=$work/slurm.conf

# wait_for COMMAND...: for at most ten minutes.
wait_for() {
    for _ in $(seq 6000); do
        if "$@"; then return 0; fi
        sleep 0.1
    done
    echo "gave up waiting for: $*" >&2
    tail ./*.log >&2
    return 1
}
nodes_are_idle() { [ "$(sinfo --noheader --states=idle --format=%D 2>/dev/null)" = 2 ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

mkdir state spool-node1 spool-node2
cat >slurm.conf <<END
ClusterName=trial
SlurmctldHost=$(hostname -s)(127.0.0.1)
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool-%n
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=node1 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=4096
NodeName=node2 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=4096
PartitionName=all Nodes=node1,node2 Default=YES
END
mungekey --create --keyfile munge.key
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" >munged.log 2>&1 &
daemons+=($!)
wait_for test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
daemons+=($!)
for node in node1 node2; do
    slurmd -D -N $node >$node.log 2>&1 &
    daemons+=($!)
done

echo input,scene,start_time >manifest.csv
for hour in 1 2 3 4; do
    "$KDT" sample -o "hour$hour.mp4" --size 480x270 --duration 16 --seed $hour --quiet
    echo "hour$hour.mp4,hour1-scene.json,2024-05-01 0$hour:00" >>manifest.csv
done
wait_for nodes_are_idle

job=$(sbatch --parsable --array=0-1 "$root/tools/slurm/kdt.sbatch" manifest.csv -o cluster)
wait_for test -e cluster/recordings/hour2.mp4/study.html.part
squeue --array --format='%i on %N is %T'
scancel --batch --signal=KILL "${job}_1"
wait_for queue_is_empty
if [ -e cluster/study.html ]; then
    echo "the task finished before it could be killed" >&2
    exit 1
fi
echo "Killed task 1, with $(find cluster -name done.txt | wc -l) of 4 recordings finished"

KDT_SHARDS=2 sbatch --wait --array=1 "$root/tools/slurm/kdt.sbatch" manifest.csv -o cluster
cat kdt-*.log
"$KDT" batch manifest.csv -o single --quiet
cmp cluster/study.html single/study.html
diff -r cluster/study_files single/study_files
echo "The cluster's study is the same as the single machine's"
