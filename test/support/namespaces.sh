# Two hosts that only a testbed joins. Source this under `unshare -rn`, so that nothing reaches or changes the computer's own network.
ip link set lo up
unshare -n sleep 600 >&- 2>&- & hosts[1]=$!
unshare -n sleep 600 >&- 2>&- & hosts[2]=$!
# A server whose link is cut would wait for minutes, and hold the test's pipes open.
trap 'pkill -P "$(jobs -p | paste -sd,)" || true; kill $(jobs -p) 2>&-' EXIT

on() { nsenter -n -t "${hosts[$1]}" "${@:2}"; }

# connect FILE: starts the testbed, and gives host N the address 10.9.0.N.
connect() {
  node "$MAIN" testbed "$1" --user1 tun:radio1 --user2 tun:radio2 --out run --json > summary.json & testbed=$!
  for n in 1 2; do
    until ip link | grep -q radio$n; do kill -0 $testbed; sleep 0.1; done
    ip link set radio$n netns "${hosts[$n]}"
    on $n ip addr add 10.9.0.$n peer 10.9.0.$((3 - n)) dev radio$n
    on $n ip link set radio$n up
  done
}

# listening PORT: waits for a TCP server on host 2.
listening() { until on 2 ss -ltn | grep -q ":$1 "; do sleep 0.1; done; }

disconnect() { kill -TERM $testbed; wait $testbed || true; }

# bridge: joins this namespace, as 10.8.0.254, and each host N, as 10.8.0.N.
bridge() {
  ip link add lan type bridge
  ip addr add 10.8.0.254/24 dev lan
  ip link set lan up
  for n in 1 2; do
    # Until unshare has made its namespace, the host is still in ours.
    until [ "$(readlink "/proc/${hosts[$n]}/ns/net")" != "$(readlink /proc/$$/ns/net)" ]; do sleep 0.01; done
    ip link add cable$n master lan up type veth peer name eth0 netns "${hosts[$n]}"
    on $n ip addr add 10.8.0.$n/24 dev eth0
    on $n ip link set eth0 up
    on $n ip link set lo up
  done
}
