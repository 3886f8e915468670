# shellcheck shell=bash
# What scripts/demo, scripts/test and .ci/run share. Sourcing it changes to the top of the repository.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

say() { printf '== %s\n' "$*" >&2; }

# nproc alone would report OMP_NUM_THREADS.
cpu_count() { env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# Installs those of scripts/packages.txt and of the arguments that are missing.
# shellcheck disable=SC2120
install_packages() {
  local package wanted=("$@") missing=() as_root=()
  while read -r package; do wanted+=("$package"); done < <(grep '^[a-z]' scripts/packages.txt)
  if [[ -n ${HTC3D_NO_INSTALL:-} ]]; then return; fi
  if ! command -v apt-get >/dev/null; then
    say "This system has no apt-get. The build needs its equivalents of these Debian packages: ${wanted[*]}"
    return
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  if ((${#missing[@]} == 0)); then return; fi

  say "Installing ${missing[*]}"
  if ((EUID != 0)); then as_root=(sudo); fi
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  # One unreachable repository fails the update, but need not stop the installation.
  "${apt[@]}" update || true
  if ! "${apt[@]}" install -y --no-install-recommends --no-remove "${missing[@]}"; then
    say "The installation failed. As root, run: apt-get install ${missing[*]}"
    say "If the libraries are there by other means, set HTC3D_NO_INSTALL=1."
    exit 1
  fi
}

# As many jobs as there are cores, and memory: a file that includes deal.II takes up to 2 GB to compile.
job_count() {
  local jobs bytes limit file
  jobs=$(cpu_count)
  if [[ -r /proc/meminfo ]]; then
    bytes=$(($(awk '/^MemAvailable:/ { print $2 }' /proc/meminfo) * 1024))
    for file in /sys/fs/cgroup/memory.max /sys/fs/cgroup/memory/memory.limit_in_bytes; do
      limit=$(cat "$file" 2>/dev/null || true)
      if [[ $limit =~ ^[0-9]+$ ]] && ((limit < bytes)); then bytes=$limit; fi
    done
    if ((bytes / 2000000000 < jobs)); then jobs=$((bytes / 2000000000)); fi
  fi
  echo $((jobs > 1 ? jobs : 1))
}

# build TARGET [CMAKE OPTION]...
build() {
  local target=$1 jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(job_count)}
  shift
  say "Building with $jobs jobs"
  # A build folder made by hand keeps its generator.
  CMAKE_GENERATOR=Ninja cmake -S . -B build --log-level=WARNING "$@"
  cmake --build build --target "$target" --parallel "$jobs"
}

# Lets mpirun start this many ranks.
allow_ranks() {
  if ((EUID == 0)); then export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1; fi
  # Open MPI counts cores, not their hardware threads.
  local cores
  cores=$(lscpu --parse=core,socket 2>/dev/null | grep -v '^#' | sort -u | wc -l) || cores=1
  if (($1 > cores || $1 > $(cpu_count))); then
    export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
    export PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe # Open MPI 5
  fi
}
