/* Joins a description to the core, by merging a built-in model's rows into it. Its parts share this state. */
#pragma once

#include "host/import/description.h"

/* Fewer units or counts in a turn than this are a placeholder, such as 1, and no resolution. */
enum { LEAST_RESOLUTION = 64 };
enum { LISTED_REPLACEMENTS = 16 };

typedef struct {
    float units_per_rev;
    const Unit *velocity, *acceleration; /* NULL for position units a second, and a second squared */
} AxisScale;

typedef struct {
    Description *description;
    const ImportOptions *options;
    const Model *base;    /* whose rows and behaviour are merged in */
    bool by_the_book;     /* the base is `servo`, and only lends its rows to any number of axes */
    bool describes_base;  /* the file is the base's own, so it lacks nothing */
    bool axes_as_entries; /* 6064h and its kin are arrays with an entry for each motor, under one controlword */
    unsigned axis_count;
    AxisScale scales[MAX_AXES];
    Object *hidden;
    size_t hidden_count;
    unsigned supplied, replaced; /* rows; defaults */
    const char *replaced_list;
} Binder;

/* Fills in the model, whose memory is the description's arena. */
bool bind_description(Binder *binder, Model *model, Failure *failure);

/* Gives the file's row the behaviour of `pattern`. False if its type rules that out. */
bool bind_row(Binder *binder, Row *row, const Object *pattern, unsigned axis);
/* Keeps the object within the limits of `pattern`, in whose counts one of its own is `scale`. */
void bind_range(Arena *arena, Object *object, const Object *pattern, double scale);
/* For a setting that the file has no object for. */
Object *bind_hidden(Binder *binder, const Object *pattern, unsigned axis);
/* Adds the row to the report's list. */
void bind_replace_default(Binder *binder, Row *row, uint64_t bits);

/* Before the profile's other rows, by the book. */
void bind_scaling(Binder *binder, unsigned axis);
bool is_scaling_index(unsigned index);
/* After them, behind a model of the user's choice. */
void bind_chosen_scaling(Binder *binder);

/* False for a row of `servo` that would be wrong for the motor that the user chose. */
bool suits_motor(const Binder *binder, const Object *pattern);
void bind_motor(const Binder *binder, Model *model);

/* Before all else: makes the PDOs consistent, and supplies the objects that they map. */
void bind_pdo_contents(Description *description);
/* After the base's rows: the identity, the PDOs and the CAN ids. */
void bind_bus(Binder *binder, Model *model);
bool bind_user_signals(Binder *binder, Failure *failure);
/* Last: turns the rows into the model's table. */
void bind_table(Binder *binder, Model *model);

static inline bool is_among(unsigned value, const uint16_t *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (values[i] == value) return true;
    return false;
}

/* The model's own code reads or acts on it. */
static inline bool is_hooked(const Object *pattern) {
    return pattern->signal == SIGNAL_MODEL || pattern->signal == SIGNAL_MODEL_SETTING;
}
