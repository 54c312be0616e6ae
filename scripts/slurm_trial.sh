#!/usr/bin/env bash
# Run the quick study on a one-node SLURM on loopback, and compare it with a local run.
# For a disposable Debian or Ubuntu machine, as root, after ./run has made .venv.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
conf=/etc/slurm/slurm.conf
[[ $(id -u) == 0 ]] || { echo "error: this starts daemons, so it needs root" >&2; exit 1; }
# Job steps drop SLURM_CONF, so the file must be in its default place. Never replace a real one.
if [[ -e $conf || -n ${SLURM_CONF:-} ]] || pgrep -x 'slurmctld|slurmd' >/dev/null; then
    echo "error: this machine has a SLURM of its own; use it with --profile slurm" >&2
    exit 1
fi
if ! command -v slurmctld >/dev/null; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurmctld slurmd slurm-client munge >/dev/null
fi

state=$(mktemp -d)
chmod 755 "$state"
cleanup() {
    cat "$state"/*.pid 2>/dev/null | xargs -r kill || true
    rm -f "$conf"
}
trap cleanup EXIT
host=$(hostname -s)
mkdir -p "$state"/{controller,node} "$(dirname "$conf")"
cat >"$conf" <<EOF
ClusterName=trial
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.txt
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000 State=UNKNOWN
PartitionName=trial Nodes=ALL Default=YES MaxTime=INFINITE State=UP
EOF
mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --log-file "$state/munged.log" --seed-file "$state/munged.seed"
slurmctld
slurmd
for _ in {1..30}; do
    [[ $(sinfo --noheader --format %T) == idle ]] && break
    sleep 1
done
sinfo

# shellcheck source=/dev/null
source "$root/.venv/bin/activate"
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
cd "$state"
attofano run "$root/config/quick.yaml" --config name=local --quiet

# 128 ranks ask for memory by the core, and not all of it of every node.
{ cat "$root/config/quick.yaml"; echo "execution: {ranks: 128}"; } >wide.yaml
attofano run --profile=slurm --dry-run wide.yaml 2>&1 | grep "tasks=128" | grep -o "mem_mb_per_cpu=[0-9]*"

# Two ranks with the default launcher, under a name that a shell would run.
# shellcheck disable=SC2016
study='a$(touch MARK).yaml'
{ cat "$root/config/quick.yaml"; echo "execution: {ranks: 2}"; } >"$study"
scontrol update PartitionName=trial State=DOWN  # it takes jobs, and starts none
attofano run --profile=slurm --slurm-status-command squeue --slurm-no-account \
    --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 5 "$study" &
until [[ -n $(squeue --noheader) ]]; do
    kill -0 $!
    sleep 1
done
# The waiting jobs must not see this edit.
sed -i 's/intensity_w_cm2: 1.0e+10/intensity_w_cm2: 2.0e+10/' "$study"
grep -q 2.0e+10 "$study"
scontrol update PartitionName=trial State=UP
wait $!

[[ ! -e MARK ]] || { echo "error: the study's name was run as a command" >&2; exit 1; }
grep "on 2 rank" results/quick/logs/propagate.*.log
echo "SLURM completed $(grep -c JobState=COMPLETED jobs.txt) jobs"
python - <<'EOF'
from pathlib import Path

import attofano

for path in sorted(Path("results/local/spectra").glob("*.h5")):
    local, cluster = (attofano.load_spectrogram(p).spectrum for p in (path, f"results/quick/spectra/{path.name}"))
    difference = abs(cluster - local).max() / local.max()
    print(f"{path.name}: {difference:.1e}")
    assert difference < 1e-10
print("The SLURM run matches the local one.")
EOF
echo "Results and logs are in $state"
