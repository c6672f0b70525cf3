#include "host/cli/status_table.h"

#include "host/report/words.h"

#include <stdio.h>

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

static void print_axis(const json_t *drive, const json_t *axis, bool numbered) {
    char name[32];
    (void)snprintf(name, sizeof name, numbered ? "%.0f.%.0f" : "%.0f", number_at(drive, "drive"),
                   number_at(axis, "axis"));
    printf("%-6s %-12s %-8s %-22s %-6s %11.0f %9.1f %9.3f", name, text_at(drive, "model"), text_at(drive, "bus_state"),
           text_at(axis, "state"), text_at(axis, "mode_name"), number_at(axis, "position"),
           number_at(axis, "speed_rpm"), number_at(axis, "torque_nm"));
    print_trouble(axis, "fault");
    print_trouble(axis, "warning");
    const unsigned al_code = (unsigned)number_at(drive, "al_status_code");
    if (al_code) printf("  AL status code 0x%04X: %s", al_code, words_for_al_code(al_code));
    putchar('\n');
}

void status_table_print(json_t *status) {
    printf("time %.3f s, %s clock\n", number_at(status, "time_s"), text_at(status, "clock"));
    printf("%-6s %-12s %-8s %-22s %-6s %11s %9s %9s\n", "AXIS", "MODEL", "BUS", "STATE", "MODE", "POSITION", "RPM",
           "NM");
    const json_t *drives = json_object_get(status, "drives");
    for (size_t i = 0; i < json_array_size(drives); i++) {
        const json_t *drive = json_array_get(drives, i), *axes = json_object_get(drive, "axes");
        const size_t count = json_array_size(axes);
        if (!count) printf("%-6.0f %-12s %-8s off\n", number_at(drive, "drive"), text_at(drive, "model"), "-");
        for (size_t axis = 0; axis < count; axis++)
            print_axis(drive, json_array_get(axes, axis), count > 1);
    }
}
