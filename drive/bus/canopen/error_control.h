/* Heartbeats both ways, node guarding and life guarding. */
#pragma once

#include "drive/bus/canopen/timer.h"

typedef struct Canopen Canopen;

enum { HEARTBEAT_CONSUMERS = 4 };

/* Watches for a message that must keep coming, from the first one on. */
typedef struct {
    uint32_t limit_ms; /* 0 for off */
    Timer timer;
    bool lost;
} Watch;

typedef struct {
    uint32_t heartbeat_ticks;
    Timer heartbeat;
    bool heartbeat_due, guard_reply_due, guard_toggle;
    Watch life;
    Watch consumers[HEARTBEAT_CONSUMERS];
    uint8_t producers[HEARTBEAT_CONSUMERS]; /* their node ids */
} ErrorControl;

/* One entry of 1016h. */
typedef struct {
    uint8_t node_id;
    uint16_t limit_ms; /* 0 if it is not in use */
} Consumer;

Consumer consumer_from(uint32_t entry);

void error_control_configure(Canopen *canopen);
bool error_control_guards(const Canopen *canopen);
bool error_control_watches(const ErrorControl *control, uint32_t node_id);
void error_control_hear_heartbeat(Canopen *canopen, const CanFrame *frame);
void error_control_hear_guarding(Canopen *canopen);
void error_control_check_times(Canopen *canopen);
void error_control_send(Canopen *canopen);
bool error_control_lost(const ErrorControl *control);

/* A new limit starts afresh. */
void watch_configure(Watch *watch, uint32_t limit_ms);
void watch_feed(Watch *watch, uint32_t now_ticks);
/* True once, when the message is overdue. */
bool watch_trips(Watch *watch, uint32_t now_ticks);
