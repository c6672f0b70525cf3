#!/usr/bin/env bash
# Boots Debian's kernel in QEMU, and checks that one SocketCAN program sees the same on a real vcan as through the
# preloaded library. The guest has no network, and sees only this machine's /usr, read-only.
# Usage: scripts/vcan.sh PROGRAM FOLDER
set -euo pipefail
program=$(realpath "$1")
tests=$(realpath "$(dirname "$0")/../tests/host")
mkdir -p "$2"
cd "$2"

modules=(virtio virtio_ring virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci netfs fscache 9pnet 9pnet_virtio 9p
    can can-raw can-bcm can-dev vcan)
if [[ ! -d kernel ]]; then
    package=$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2; exit }')
    apt-get download -qq "$package"
    dpkg-deb --extract "$package"_*.deb unpacking
    mv unpacking kernel
    rm "$package"_*.deb
fi

rm -rf root
mkdir -p root/{dev,modules,proc,tmp,usr}
for module in "${modules[@]}"; do # those that are missing are built in
    find kernel -name "$module.ko*" -exec cp {} "root/modules/$module" \;
done
ln -s usr/bin usr/lib usr/lib64 root/
cp "$(command -v busybox)" "$tests/socketcan_probe.py" root/
cp "$program" root/drive402
cp "$tests/vcan_guest.sh" root/init
(cd root && find . | busybox cpio -o -H newc) >initramfs

timeout 600 qemu-system-x86_64 -m 512 -nic none -display none -serial stdio -no-reboot \
    -kernel kernel/boot/vmlinuz-* -initrd initramfs -append 'console=ttyS0 quiet panic=-1' \
    -virtfs local,path=/usr,mount_tag=usr,security_model=none,readonly=on,multidevs=remap </dev/null | tee console.txt
grep -q '^all agree' console.txt
