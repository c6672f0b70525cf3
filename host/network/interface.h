/* Network interfaces of the namespace that the process is in. On failure these set errno. */
#pragma once

#include <stdbool.h>

/* Makes a virtual cable: `name` here, and `peer` in the namespace with this descriptor, or here too if that is -1.
 * `index` is the one that `name` gets; 0 is any. */
bool interface_add_pair(const char *name, unsigned index, const char *peer, int peer_namespace);
bool interface_add_vcan(const char *name);
bool interface_remove(unsigned index);
/* Stops IPv6 from announcing itself there, where the kernel has IPv6 at all. */
void interface_silence(unsigned index);
bool interface_set_up(unsigned index);
/* Labels it as ours, for `ip link` and for other instances. */
bool interface_mark(unsigned index);

typedef struct {
    unsigned flags; /* IFF_ bits */
    unsigned type;  /* ARPHRD_ */
    bool marked;
} InterfaceState;

bool interface_inspect(unsigned index, InterfaceState *state);
/* Frames that are sent before the kernel has noticed the carrier are dropped. */
bool interface_await_carrier(unsigned index);
