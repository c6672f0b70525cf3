#!/busybox sh
# shellcheck shell=dash
# The whole of the virtual machine that scripts/vcan.sh boots.
set -eu
trap '/busybox poweroff -f' EXIT
export PATH=/usr/bin:/usr/sbin

load() {
    for module in "$@"; do
        [ ! -e "/modules/$module" ] || /busybox insmod "/modules/$module"
    done
}

# probe WAY OPTION...: WAY is "library" or "kernel", and is checked.
probe() {
    echo "== $*"
    way=$1
    shift
    # shellcheck disable=SC2016
    /drive402 run --bus canopen servo --clock lockstep "$@" -- \
        sh -c 'echo "${DRIVE402_CAN_SOCKET:+library}" >/tmp/way; python3 /socketcan_probe.py' >/tmp/seen
    found=$(cat /tmp/way)
    [ "${found:-kernel}" = "$way" ]
    [ -e /tmp/first ] || cp /tmp/seen /tmp/first
    diff /tmp/first /tmp/seen
}

# refused WORDS OPTION...
refused() {
    words=$1
    shift
    /drive402 run --bus canopen servo "$@" 2>&1 | grep "$words"
}

/busybox mount -t proc proc /proc
/busybox mount -t devtmpfs dev /dev
/busybox mkdir /dev/pts
/busybox mount -t devpts pts /dev/pts
load virtio_ring virtio virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci netfs fscache 9pnet 9pnet_virtio 9p
/busybox mount -t 9p -o trans=virtio,ro,cache=loose,msize=262144 usr /usr

probe library
load can can-raw can-bcm
probe library --can no-vcan
load can-dev vcan
probe kernel
probe kernel --can made
[ "$(grep -c made /proc/net/dev)" = 0 ]
refused 'belongs to another' --can made -- /drive402 run --bus canopen servo --can made -- true
/busybox ip link add theirs type vcan
refused 'is down' --can theirs -- true
/busybox ip link set theirs up
probe kernel --can theirs
grep -q theirs /proc/net/dev
cat /tmp/first
echo all agree
