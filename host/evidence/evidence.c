#include "host/evidence/evidence.h"

#include "drive/base/bytes.h"
#include "host/evidence/capture.h"

#include <sys/stat.h>

static bool is_same_file(const char *path, const char *other_path) {
    struct stat file, other;
    return path && other_path && stat(path, &file) == 0 && stat(other_path, &other) == 0 && S_ISREG(file.st_mode) &&
           file.st_dev == other.st_dev && file.st_ino == other.st_ino;
}

bool evidence_spares(const RunOptions *options, const char *path, Failure *failure) {
    const char *const outputs[][2] = {
        {"--capture", options->capture_file}, {"--trace", options->trace_file}, {"--log", options->log_file}};
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        if (outputs[i][1] != path && is_same_file(outputs[i][1], path))
            return FAIL_USAGE(failure, "%s would overwrite '%.300s', which is in use too", outputs[i][0], path);
    return true;
}

bool evidence_open(EvidenceFiles *evidence, Rig *rig, const RunOptions *options, Failure *failure) {
    if (!options->trace_file && (options->trace_signals || options->trace_period))
        return FAIL_USAGE(failure, "--trace-signals and --trace-period need --trace FILE");
    for (size_t i = 0; i < options->drives.count; i++)
        if (!evidence_spares(options, options->drives.items[i], failure)) return false;
    if (!evidence_spares(options, options->log_file, failure)) return false;
    if (options->trace_file && !trace_open(&evidence->trace, rig, options, failure)) return false;
    if (!options->capture_file) return true;
    rig->tap = capture_write;
    rig->tap_context = &evidence->capture;
    return evidence_spares(options, options->trace_file, failure) &&
           capture_open(&evidence->capture, rig, options, failure);
}

void evidence_flush(EvidenceFiles *evidence) {
    record_file_flush(&evidence->capture);
    record_file_flush(&evidence->trace.file);
}

bool evidence_check(EvidenceFiles *evidence, Failure *failure) {
    return record_file_check(&evidence->capture, failure) && record_file_check(&evidence->trace.file, failure);
}

void evidence_close(EvidenceFiles *evidence) {
    record_file_close(&evidence->capture);
    trace_close(&evidence->trace);
}
