#!/usr/bin/env bash
# A one-node SLURM cluster with its state in the folder $1. Prints "ready", and runs until its input closes.
# Start it in new network, mount, PID and UTS namespaces: it then has only loopback, leaves the machine's
# files alone, and takes its daemons with it when it ends.
set -euo pipefail
[ $$ -eq 1 ] || { echo "start this with unshare --net --mount --uts --pid --fork --mount-proc" >&2; exit 1; }
state=$1
mkdir -p "$state"/{etc,controller,node}

hostname node
ip link set lo up
# SLURM resolves no name unless some address other than 127.0.0.1 is configured.
ip address add 127.0.0.2/8 dev lo
echo "127.0.0.1 localhost node" >"$state/hosts"
mount --bind "$state/hosts" /etc/hosts
mount --bind "$state/etc" /etc/slurm
mount -t tmpfs tmpfs /run
mkdir /run/munge

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=node(127.0.0.1)
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=5
NodeName=node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=batch Nodes=node Default=YES State=UP
CONF

mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --log-file "$state/munged.log" --seed-file "$state/munge.seed"
slurmctld
slurmd

for _ in $(seq 60); do
    if [ "$(sinfo --noheader --format %T)" = idle ]; then
        echo ready
        exec cat >/dev/null
    fi
    sleep 0.5
done
tail "$state"/*.log >&2
exit 1
