#include "host/run/run.h"

#include "drive/base/bytes.h"
#include "host/base/parse.h"
#include "host/control/server.h"
#include "host/link/serial_link.h"
#include "host/network/private.h"
#include "host/run/bench.h"
#include "host/run/keeper.h"
#include "host/run/pump.h"
#include "host/run/threads.h"
#include "host/web/process.h"

#include <errno.h>
#include <net/if.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

typedef struct {
    RunOptions options;
    Bench bench;
    Port port;
    CanLinks can;
    SerialLink serial;
    Pump pump;
    bool is_private;
    Server server;
    WebProcess web;
    Keeper keeper;
    sigset_t first_mask;
    uid_t user; /* outside the private network */
    int signals;
    unsigned turns_for_frames;
} Run;

enum {
    WATCH_KEEPER,
    WATCH_SIGNALS,
    WATCH_TIMER,
    WATCH_PORT,
    WATCH_DELAYS,
    WATCH_SERIAL,
    WATCH_CAN = WATCH_SERIAL + SERIAL_WATCHES,
    WATCH_SERVER = WATCH_CAN + CAN_WATCHES
};

static bool catch_signals(Run *run, Failure *failure) {
    static const int passed_on[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2};
    sigset_t signals;
    sigemptyset(&signals);
    for (size_t i = 0; i < COUNT_OF(passed_on); i++)
        sigaddset(&signals, passed_on[i]);
    struct sigaction hang_up;
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler == SIG_IGN)
        sigdelset(&signals, SIGHUP); /* nohup */
    run->signals = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    sigaddset(&signals, SIGPIPE); /* the drives run on when the reader of their log goes */
    sigaddset(&signals, SIGXFSZ); /* or a file reaches its limit */
    sigprocmask(SIG_BLOCK, &signals, &run->first_mask);
    (void)signal(SIGCHLD, SIG_DFL); /* if our parent left it ignored, exit statuses would be lost */
    return run->signals >= 0 || FAIL_ERRNO(failure, "cannot watch for signals");
}

static bool go_private(Run *run, Failure *failure) {
    run->is_private = true;
    return private_network_enter(!run->options.command, failure) &&
           (!run->bench.rig->line_count || port_open_private(&run->port, failure));
}

/* Settles which network we are in, and opens the EtherCAT port if any drive needs one. */
static bool open_network(Run *run, Failure *failure) {
    const RunOptions *options = &run->options;
    if (options->command && !options->interface && !options->can_interface && !options->serial_port)
        return go_private(run, failure);
    if (!run->bench.rig->line_count) return true;
    if (options->interface) return port_open_named(&run->port, options->interface, failure);
    /* An interface of that name belongs to something else: perhaps to other drives, perhaps to a real machine. */
    if (if_nametoindex(DEFAULT_INTERFACE))
        failure_set(failure, EXIT_USAGE, DEFAULT_INTERFACE " exists already; name the EtherCAT interface with --iface");
    else if (port_open_named(&run->port, DEFAULT_INTERFACE, failure))
        return true;
    return !options->can_interface && go_private(run, failure);
}

static bool open_can(Run *run, Failure *failure) {
    return !run->bench.rig->can.bus.count ||
           can_links_open(&run->can, run->options.can_interface, run->server.address.sun_path, failure);
}

static void leave_to_drives(void *context) {
    Run *run = context;
    if (run->port.socket >= 0) close(run->port.socket);
    can_links_close(&run->can);
    close(run->server.listener);
    state_folder_close(run->bench.state);
}

static void clean_up_after_kill(void *context) {
    const Run *run = context;
    unlink(run->server.address.sun_path);
    serial_port_unlink(&run->serial.port);
    port_remove_interface(&run->port);
    can_links_remove(&run->can);
}

static bool start_keeper(Run *run, Failure *failure) {
    if ((run->port.name ? setenv("DRIVE402_IFACE", run->port.name, 1) : unsetenv("DRIVE402_IFACE")) != 0 ||
        !can_links_set_variables(&run->can) || setenv(SOCKET_VARIABLE, run->server.address.sun_path, 1) != 0)
        return FAIL_ERRNO(failure, "cannot set the command's variables");
    const KeeperSetup setup = {run->options.command, run->first_mask, leave_to_drives, clean_up_after_kill, run};
    return keeper_start(&run->keeper, &setup, failure);
}

static void announce_can(const CanLinks *can) {
    say("slcan is on %s", can->slcan.pty.path);
    if (can->kernel.is_open) return;
    say("%s is served by a library, not by the kernel. For SocketCAN programs to find it:\n"
        "    export LD_PRELOAD=%s %s=%s %s=%s",
        can->name, can->library.path, WIRE_NAME_VARIABLE, can->name, WIRE_SOCKET_VARIABLE, can->hub.address.sun_path);
}

static void announce(const Run *run) {
    const char *ethercat = run->port.name, *can = run->can.name;
    const size_t count = run->bench.lineup.count;
    say("%zu drive%s ready on %s%s%s, %s", count, count == 1 ? "" : "s", ethercat ? ethercat : "",
        ethercat && can ? " and " : "", can ? can : "", run->options.lockstep ? "in lockstep" : "on the real clock");
    if (run->options.web) say("the web page is at %s", run->web.url.text);
    if (run->options.command) return;
    if (can) announce_can(&run->can);
    if (run->is_private)
        say("%s is in a private network. Start your master in it with\n    nsenter --target %d --net %sCOMMAND\n"
            "  or let drive402 start it: drive402 run DRIVE... -- COMMAND",
            run->port.name, (int)getpid(), run->user == 0 ? "" : "--user --preserve-credentials ");
    say("%s=%s", MODBUS_VARIABLE, run->serial.port.path);
    say("%s=%s; Ctrl-C stops the drives", SOCKET_VARIABLE, run->server.address.sun_path);
}

/* False if it is time to stop. With a command, the drives run for as long as it does, so that it can shut down. */
static bool take_signal(const Run *run) {
    struct signalfd_siginfo caught;
    if (read(run->signals, &caught, sizeof caught) != sizeof caught) return true;
    const int number = (int)caught.ssi_signo;
    const bool from_terminal = caught.ssi_code == SI_KERNEL && (number == SIGINT || number == SIGQUIT);
    if (run->options.command) keeper_pass_signal(&run->keeper, number, from_terminal);
    return run->options.command != NULL;
}

/* In lockstep, frames that were sent before a request, or before the command ended, act first. A flood cannot hold
 * those off for ever. */
static bool frames_go_first(Run *run, bool frames_wait) {
    enum { MOST_TURNS = 256 };
    if (frames_wait && run->options.lockstep && run->turns_for_frames++ < MOST_TURNS) return true;
    run->turns_for_frames = 0;
    return false;
}

static bool serve(Run *run, Failure *failure) {
    if (!pump_open(&run->pump, run->bench.rig, &run->port, &run->can, &run->serial, failure)) return false;
    if (!threads_start(run->bench.rig, run->options.threads, failure)) return false;
    struct pollfd watch[WATCH_SERVER + SERVER_WATCHES] = {
        [WATCH_KEEPER] = {run->keeper.channel, POLLIN},      [WATCH_SIGNALS] = {run->signals, POLLIN},
        [WATCH_TIMER] = {run->pump.metronome.timer, POLLIN}, [WATCH_PORT] = {run->port.socket, POLLIN},
        [WATCH_DELAYS] = {run->pump.delays.timer, POLLIN},
    };
    for (bool busy = false;;) {
        serial_link_watch(&run->serial, watch + WATCH_SERIAL);
        const size_t count = WATCH_SERVER + server_watch(&run->server, watch + WATCH_SERVER);
        const int patience_ms = can_links_watch(&run->can, watch + WATCH_CAN);
        if (!busy) evidence_flush(&run->bench.evidence);
        const int ready = poll(watch, count, busy ? 0 : patience_ms);
        if (ready < 0) {
            if (errno == EINTR) continue;
            return FAIL_ERRNO(failure, "cannot wait for frames");
        }
        const bool beat = watch[WATCH_TIMER].revents != 0;
        busy = pump_run(&run->pump, (Waking){.beat = beat, .called = ready > beat, .busy = busy});
        if (watch[WATCH_SIGNALS].revents && !take_signal(run)) return true;
        if (watch[WATCH_PORT].revents & POLLERR) say("the interface %s went down, or was removed", run->port.name);
        if (watch[WATCH_CAN].revents & POLLERR) say("the interface %s went down, or was removed", run->can.name);
        if (frames_go_first(run, busy)) continue;
        if (watch[WATCH_KEEPER].revents) return true;
        serial_link_serve(&run->serial, watch + WATCH_SERIAL);
        busy |= server_serve(&run->server, watch + WATCH_SERVER, pump_slice_ns(run->bench.rig));
    }
}

static bool run_with_network(Run *run, int *status, Failure *failure) {
    if (!server_open(&run->server, run->bench.rig, failure)) return false;
    const bool linked =
        open_can(run, failure) && web_process_attach(&run->web, &run->server.address, run->is_private, failure);
    /* A command must not speak before us, and without one nothing may act on our word until the keeper is there. */
    if (linked && run->options.command) announce(run);
    const bool started = linked && start_keeper(run, failure);
    if (started && !run->options.command) announce(run);
    const bool succeeded = started && serve(run, failure) && bench_keep_state(&run->bench, failure);
    threads_stop(run->bench.rig);
    pump_close(&run->pump);
    /* The keeper goes last, so that it is there to finish this if we are killed. */
    server_close(&run->server);
    can_links_close(&run->can);
    can_links_remove(&run->can);
    port_close(&run->port);
    if (started) *status = keeper_finish(&run->keeper);
    return succeeded;
}

static bool judge_log(Run *run, int *status, Failure *failure) {
    log_finish(run->bench.log);
    const unsigned long long hints = log_recent(run->bench.log)->counts[LEVEL_HINT];
    if (run->options.fail_on_hint && hints && *status == EXIT_SUCCESS) {
        say("--fail-on-hint: the master drew %llu hint%s", hints, hints == 1 ? "" : "s");
        *status = EXIT_FAILURE;
    }
    return log_output_check(&run->bench.output, failure) && evidence_check(&run->bench.evidence, failure);
}

bool run_drives(char *const *arguments, int *status, Failure *failure) {
    Run run = {.port.socket = -1, .user = geteuid(), .signals = -1};
    const bool succeeded =
        run_options_parse(&run.options, arguments, failure) && bench_start(&run.bench, &run.options, failure) &&
        catch_signals(&run, failure) &&
        (!run.options.web || web_process_start(&run.web, run.bench.rig, run.options.web_port, failure)) &&
        serial_link_open(&run.serial, run.bench.rig, run.options.serial_port, run.options.baud, failure) &&
        open_network(&run, failure) && run_with_network(&run, status, failure) && judge_log(&run, status, failure);
    web_process_stop(&run.web);
    port_close(&run.port);
    serial_link_close(&run.serial);
    if (run.signals >= 0) close(run.signals);
    bench_free(&run.bench);
    run_options_free(&run.options);
    return succeeded;
}
