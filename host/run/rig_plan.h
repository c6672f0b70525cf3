/* The drives and events that a run is to have, as the command line and its rig files ask for them. */
#pragma once

#include "host/base/arena.h"
#include "host/import/imports.h"
#include "host/run/names.h"

enum { MAX_DRIVES = 4096 };

typedef struct {
    const char *file; /* NULL for the command line */
    unsigned line;
} Origin;

typedef struct {
    const char *text; /* NAME=VALUE */
    Origin origin;
    unsigned axis; /* of a plant key, from 1; 0 for every axis */
} Setting;

typedef struct {
    Setting *items;
    size_t count;
} SettingList;

/* 0 for the default. */
typedef struct {
    unsigned node_id, modbus_unit, alias;
} Addresses;

typedef struct {
    const char *name; /* of a model or a vendor's file */
    Origin origin;
    size_t count;
    BusChoice bus;
    FileChoices choices; /* NULL or 0 for the command line's */
    Addresses first;     /* those of the other drives count up from these */
    SettingList objects, plants;
} DriveWish;

typedef struct {
    uint64_t time_ns;
    const char **words; /* of a command, such as plant 1 jammed=true */
    size_t word_count;
    size_t place; /* in its file, which orders those of one time */
    Origin origin;
} TimedCommand;

/* All zero to start. Everything in it lives in its arena, or in the program's arguments. */
typedef struct {
    Arena arena;
    DriveWish *drives;
    size_t wish_count, drive_count;
    TimedCommand *events; /* in the order of their times */
    size_t event_count;
} RigPlan;

void rig_plan_add_drives(RigPlan *plan, const DriveWish *wish);
void rig_plan_add_setting(RigPlan *plan, SettingList *list, Setting setting);
/* Puts the file and line, if there are any, in front of a failure's message. Returns false. */
bool origin_blame(Origin origin, Failure *failure);
