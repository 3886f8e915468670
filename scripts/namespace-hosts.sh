# shellcheck shell=bash
# Two hosts for MPI, made of this machine's namespaces. Each has its own network, name, temporary folder and
# shared memory, and its own disk at $local_disk. They share all other files, and are removed when the script ends.

# A range that is set aside for tests (RFC 2544). The hosts have no route to anything but each other.
readonly subnet=198.18.0.0/30 first=198.18.0.1 second=198.18.0.2
readonly namespace_prefix=htc3d-$$
made_namespaces=()

# A host's name is also that of its namespace.
name_of() { echo "$namespace_prefix-${1##*.}"; }
disk_of() { echo "$hosts_folder/$(name_of "$1")/disk"; }

remove_hosts() {
  local name
  for name in "${made_namespaces[@]}"; do
    ip netns pids "$name" | xargs -r kill -KILL 2>/dev/null || true
    ip netns delete "$name"
  done
  rm -rf "$temporary"
}

# make_hosts FOLDER: exits with 77 if the namespaces are refused.
make_hosts() {
  local address name
  hosts_folder=$1
  local_disk=$hosts_folder/local-disk
  mkdir -p "$local_disk"
  # Not in FOLDER, since the path of a socket must be short and mpirun splits that of its agent at spaces.
  temporary=$(mktemp -d)
  trap remove_hosts EXIT
  trap 'exit 1' INT TERM
  echo "127.0.0.1 localhost" >"$temporary/hosts"
  : >"$temporary/resolv.conf"
  for address in $first $second; do
    name=$(name_of "$address")
    ip netns add "$name" || { say "This machine refuses network namespaces; they need root."; exit 77; }
    made_namespaces+=("$name")
    mkdir -p "$(disk_of "$address")" "$temporary/$name"
    echo "$address $name" >>"$temporary/hosts"
  done
  ip -n "$(name_of $first)" link add cable type veth peer name cable netns "$(name_of $second)" ||
    { say "This machine refuses virtual network cables."; exit 77; }
  for address in $first $second; do
    name=$(name_of "$address")
    ip -n "$name" address add "$address/${subnet#*/}" dev cable
    ip -n "$name" link set lo up
    ip -n "$name" link set cable up
  done
  write_agent
  "$temporary/agent" $first true || { say "This machine refuses a host its own name or mounts."; exit 77; }
}

# Writes what stands in for ssh: "agent ADDRESS COMMAND" runs a shell command on a host, with a new environment.
write_agent() {
  {
    echo '#!/usr/bin/env bash'
    echo 'set -eu'
    declare -p namespace_prefix hosts_folder local_disk temporary
    declare -f name_of disk_of
    cat <<'END'
if [[ $1 != --inside ]]; then exec ip netns exec "$(name_of "$1")" unshare --uts --ipc --mount "$0" --inside "$@"; fi
name=$(name_of "$2")
hostname "$name"
mount -t tmpfs tmpfs /dev/shm
mount --bind "$(disk_of "$2")" "$local_disk"
for file in hosts resolv.conf; do
  if [[ -e /etc/$file ]]; then mount --bind "$temporary/$file" "/etc/$file"; fi
done
exec env -i PATH="$PATH" HOME="$HOME" TMPDIR="$temporary/$name" sh -c "${*:3}"
END
  } >"$temporary/agent"
  chmod +x "$temporary/agent"
}

# mpirun_on ADDRESS:RANKS[,ADDRESS:RANKS] PROGRAM [ARGUMENT]...: from the first host that is named.
mpirun_on() {
  local settings
  mapfile -t settings < <(env | grep -E '^(OMPI_|OMP_NUM_THREADS=)')
  # Both hosts have the same cores, so no rank may be bound to one.
  local words=(env "${settings[@]}" mpirun --timeout 1800 --host "$1" --bind-to none --mca plm_rsh_agent "$temporary/agent"
    --mca oob_tcp_if_include "$subnet" --mca btl_tcp_if_include "$subnet" -x OMP_NUM_THREADS "${@:2}")
  "$temporary/agent" "${1%%:*}" "exec ${words[*]@Q}" </dev/null
}

# Prints the bytes and the packets that have crossed the cable, either way.
cable_traffic() {
  ip -n "$(name_of $first)" -json -statistics link show cable | jq -r '.[0].stats64 | "\(.rx.bytes + .tx.bytes) \(.rx.packets + .tx.packets)"'
}

# signal_program ADDRESS PROGRAM SIGNAL: signals the processes of that program on that host.
signal_program() {
  local process
  for process in $(ip netns pids "$(name_of "$1")"); do
    if [[ /proc/$process/exe -ef $2 ]]; then kill -s "$3" "$process"; fi
  done
}
