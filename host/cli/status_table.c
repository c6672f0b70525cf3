#include "host/cli/status_table.h"

#include "host/report/words.h"

#include <stdio.h>
#include <string.h>

static const char *text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "-";
}

static double number_at(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static void print_trouble(const json_t *axis, const char *key) {
    const json_t *trouble = json_object_get(axis, key);
    if (json_is_object(trouble))
        printf("  %s 0x%04X: %s", key, (unsigned)number_at(trouble, "code"), text_at(trouble, "name"));
}

/* Those that are dark are left out. */
static void print_leds(const json_t *drive) {
    const json_t *leds = json_object_get(drive, "leds");
    const char *separator = "  ";
    for (size_t i = 0; i < json_array_size(leds); i++) {
        const json_t *led = json_array_get(leds, i);
        const double flashes = number_at(led, "flashes");
        if (strcmp(text_at(led, "pattern"), "off") == 0) continue;
        printf("%s%s ", separator, text_at(led, "name"));
        if (flashes > 0)
            printf("%.0f flash%s", flashes, flashes > 1 ? "es" : "");
        else
            printf("%s", text_at(led, "pattern"));
        separator = ", ";
    }
}

static void print_axis(const json_t *drive, const json_t *axis, bool numbered, int bus_columns) {
    char name[32], bus[48];
    if (json_is_number(json_object_get(drive, "node_id")))
        (void)snprintf(bus, sizeof bus, "node %.0f %s", number_at(drive, "node_id"), text_at(drive, "bus_state"));
    else
        (void)snprintf(bus, sizeof bus, "%s", text_at(drive, "bus_state"));
    (void)snprintf(name, sizeof name, numbered ? "%.0f.%.0f" : "%.0f", number_at(drive, "drive"),
                   number_at(axis, "axis"));
    printf("%-6s %-12s %-*s %-22s %-6s %11.0f %9.1f %9.3f", name, text_at(drive, "model"), bus_columns, bus,
           text_at(axis, "state"), text_at(axis, "mode_name"), number_at(axis, "position"),
           number_at(axis, "speed_rpm"), number_at(axis, "torque_nm"));
    if (number_at(axis, "axis") == 1) print_leds(drive);
    print_trouble(axis, "fault");
    print_trouble(axis, "warning");
    const unsigned al_code = (unsigned)number_at(drive, "al_status_code");
    if (al_code) printf("  AL status code 0x%04X: %s", al_code, words_for_al_code(al_code));
    putchar('\n');
}

static int bus_width(const json_t *drives) {
    for (size_t i = 0; i < json_array_size(drives); i++)
        if (json_is_number(json_object_get(json_array_get(drives, i), "node_id")))
            return sizeof "node 127 Pre-operational";
    return sizeof "SAFE-OP";
}

void status_table_print(json_t *status) {
    const json_t *drives = json_object_get(status, "drives");
    const int bus_columns = bus_width(drives);
    printf("time %.3f s, %s clock\n", number_at(status, "time_s"), text_at(status, "clock"));
    printf("%-6s %-12s %-*s %-22s %-6s %11s %9s %9s  %s\n", "AXIS", "MODEL", bus_columns, "BUS", "STATE", "MODE",
           "POSITION", "RPM", "NM", "LEDS");
    for (size_t i = 0; i < json_array_size(drives); i++) {
        const json_t *drive = json_array_get(drives, i), *axes = json_object_get(drive, "axes");
        const size_t count = json_array_size(axes);
        const bool powered = json_is_true(json_object_get(drive, "powered"));
        if (!count)
            printf("%-6.0f %-12s %-*s %s\n", number_at(drive, "drive"), text_at(drive, "model"), bus_columns,
                   powered ? text_at(drive, "bus_state") : "-", powered ? "no axis" : "off");
        for (size_t axis = 0; axis < count; axis++)
            print_axis(drive, json_array_get(axes, axis), count > 1, bus_columns);
    }
}
