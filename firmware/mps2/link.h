/* The board's end of the link. Background only, and never under the lock; but a halt may send. */
#pragma once

#include "firmware/mps2/protocol.h"

void link_start(void);
void link_send(LinkKind kind, const void *data, size_t size);
/* The frame lasts until the next call of either. */
const LinkFrame *link_receive(void);
const LinkFrame *link_ask(LinkKind kind, const void *data, size_t size);
/* Tells the host why, and resets the processor. */
_Noreturn void link_halt(HaltCause cause, uint32_t address);
