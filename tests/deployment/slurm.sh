#!/usr/bin/env bash
# Run the demo through a real single-node Slurm on loopback, and again locally, and compare routes.
set -euo pipefail

conf=/etc/slurm/slurm.conf  # jobs do not inherit SLURM_CONF, so it has to be the default path
if [ -e "$conf" ]; then
    echo "$conf exists: this machine has its own Slurm, which this script will not touch" >&2
    exit 2
fi
if [ "$(id -u)" != 0 ]; then
    echo "starting Slurm needs root" >&2
    exit 2
fi
if ! hash slurmctld slurmd sbatch munged 2> /dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        slurmctld slurmd slurm-client munge
fi

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
    kill "${daemons[@]}" 2> /dev/null || true
    wait
    rm -rf "$conf" "$work"
}
trap finish EXIT

mkdir -p "$(dirname "$conf")" "$work/state" "$work/spool"
host=$(hostname -s)
cat > "$conf" <<CONF
ClusterName=loopback
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MinJobAge=86400
ReturnToService=2
NodeName=$host NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2> "$work/munge.log" &
daemons+=($!)
sleep 1
slurmctld -D 2> "$work/slurmctld.log" &
daemons+=($!)
slurmd -D -N "$host" 2> "$work/slurmd.log" &
daemons+=($!)
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t 2> /dev/null)" = idle ] && break
    sleep 1
done
[ "$(sinfo --noheader --format %t)" = idle ] || { tail "$work"/*.log >&2; exit 1; }

demo=(--configfile "$here/study.yaml" --config study=demo "$@")
clrp init "$work/cluster"
clrp init "$work/local"
(cd "$work/cluster" && snakemake --profile workflow/profiles/slurm --slurm-no-account \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5 "${demo[@]}")
(cd "$work/local" && snakemake --cores all --quiet all "${demo[@]}")

python "$here/compare.py" "$work/cluster" "$work/local"
