/* The floor for answering an EtherCAT frame, and the stopwatch for it. Run both on the ends of a veth pair of your own.
 * round_trip echo IFACE           sends every frame straight back
 * round_trip time IFACE BYTES     sends 2,000 LRW frames at 1 kHz and prints the median round trip in microseconds */
#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum { ETHERCAT = 0x88A4, LRW = 12, HEADERS = 26, FRAMES = 2000, MAX_DATA = 1486 };

static double now_us(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return 1e6 * (double)t.tv_sec + 1e-3 * (double)t.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

_Noreturn static void echo(int link) {
    for (unsigned char frame[1600];;) {
        ssize_t size = recv(link, frame, sizeof frame, 0);
        if (size < HEADERS) continue;
        frame[6] |= 2;
        send(link, frame, (size_t)size, 0);
    }
}

static int time_frames(int link, int bytes) {
    unsigned char frame[1600] = {255, 255, 255, 255, 255, 255, 16, 16, 16, 16, 16, 16, 0x88, 0xA4}, reply[1600];
    static double trips[FRAMES];
    frame[14] = (unsigned char)(bytes + 12);
    frame[15] = (unsigned char)(0x10 | (bytes + 12) >> 8);
    frame[16] = LRW;
    frame[22] = (unsigned char)bytes;
    frame[23] = (unsigned char)(bytes >> 8);
    setsockopt(link, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){.tv_sec = 1}, sizeof(struct timeval));
    for (int i = 0; i < FRAMES; i++) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        double start = now_us();
        send(link, frame, (size_t)(HEADERS + bytes + 2), 0);
        if (recv(link, reply, sizeof reply, 0) < HEADERS) return perror("no reply"), 1;
        trips[i] = now_us() - start;
    }
    qsort(trips, FRAMES, sizeof *trips, ascending);
    printf("%.1f\n", trips[FRAMES / 2]);
    return 0;
}

int main(int argc, char **argv) {
    int bytes = argc > 3 ? atoi(argv[3]) : 32;
    if (argc < 3 || bytes < 0 || bytes > MAX_DATA)
        return fputs("usage: round_trip echo|time IFACE [BYTES]\n", stderr), 2;
    struct sockaddr_ll address = {
        .sll_family = AF_PACKET, .sll_protocol = htons(ETHERCAT), .sll_ifindex = (int)if_nametoindex(argv[2])};
    int link = socket(AF_PACKET, SOCK_RAW, 0);
    if (!address.sll_ifindex || bind(link, (struct sockaddr *)&address, sizeof address)) return perror(argv[2]), 1;
    if (strcmp(argv[1], "echo") == 0) echo(link);
    return time_frames(link, bytes);
}
