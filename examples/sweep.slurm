#!/bin/bash
#SBATCH --job-name=dengue-sweep
#SBATCH --ntasks=16
#SBATCH --cpus-per-task=1
#SBATCH --time=00:10:00
#SBATCH --requeue

# Submit from this folder, in an environment with fraccore and an mpi4py built for the cluster's
# MPI. A requeued job resumes from its checkpoint.
export OMP_NUM_THREADS=1
srun python sweep_mpi.py
