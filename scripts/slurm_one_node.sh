#!/usr/bin/env bash
# Runs a command under a throwaway one-node Slurm on loopback. It needs root, and Debian's
# slurm-wlm and munge. Nothing outside a temporary folder is changed.
#
#   slurm_one_node.sh COMMAND...
set -euo pipefail
for tool in munged mungekey slurmctld slurmd; do
    command -v "$tool" >/dev/null || { echo "$tool is missing: apt install slurm-wlm munge" >&2 && exit 2; }
done
home="$(mktemp -d)"
chmod 755 "$home"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$home"' EXIT

export SLURM_CONF="$home/slurm.conf"
cat >"$SLURM_CONF" <<CONF
ClusterName=one
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc)
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
# No cgroups are used. Naming version 1 keeps slurmd from asking systemd for a version 2 scope.
echo CgroupPlugin=cgroup/v1 >"$home/cgroup.conf"
mkdir "$home/state" "$home/spool"

mungekey --create --keyfile "$home/munge.key"
munged --foreground --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munge.pid" --seed-file "$home/munge.seed" >"$home/munged.log" 2>&1 &
sleep 1
slurmctld -D >"$home/slurmctld.log" 2>&1 &
slurmd -D -N localhost >"$home/slurmd.log" 2>&1 &
for _ in $(seq 30); do
    if [[ "$(sinfo --noheader --format=%t 2>/dev/null)" == idle ]]; then
        "$@"
        exit
    fi
    sleep 1
done
tail "$home"/*.log >&2
echo "Slurm did not start" >&2
exit 2
