#!/bin/bash
# Starts one iozi worker for each GPU of a Slurm job. See docs/reference/operations.md.
#
#   export IOZI_COORDINATOR=login1:7700 IOZI_NATS=tls://login1:4222
#   sbatch --ntasks=8 deploy/slurm-workers.sh secrets
#
#SBATCH --job-name=iozi-workers
#SBATCH --ntasks=4
#SBATCH --gpus-per-task=1
#SBATCH --cpus-per-task=2
#SBATCH --mem-per-cpu=2G
#SBATCH --time=04:00:00
# The workers drain before the time limit.
#SBATCH --signal=TERM@120
set -euo pipefail

secrets=${1:?name the folder that make-secrets.sh wrote}
: "${IOZI_COORDINATOR:?set it to the HOST:PORT of the coordinator}"
: "${IOZI_NATS:?set it to the URL of NATS}"
export IOZI_TLS_CA=$secrets/ca.crt IOZI_TOKEN_FILE=$secrets/worker.token
export IOZI_NATS_CA=$secrets/ca.crt IOZI_NATS_TOKEN_FILE=$secrets/nats.token

start_worker() {
  # It keeps to the GPU that Slurm names in CUDA_VISIBLE_DEVICES or ROCR_VISIBLE_DEVICES.
  exec iozi worker --backend gpu --require-hardware --drain 60 \
    --name "$SLURMD_NODENAME-$SLURM_JOB_ID-$SLURM_PROCID"
}

# One worker's failure leaves the others running.
srun --kill-on-bad-exit=0 --wait=0 --cpus-per-task="${SLURM_CPUS_PER_TASK:-2}" \
  --gpus-per-task=1 --gpu-bind=single:1 bash -c "$(declare -f start_worker); start_worker"
