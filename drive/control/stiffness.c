#include "drive/control/stiffness.h"

/* Each level's figures, from a servo manual: 0.1 /s, 0.1 Hz, an integral time in 0.1 ms and a filter time constant in
 * 0.01 ms. */
static const struct {
    uint16_t position, velocity, integral, filter;
} levels[STIFFNESS_LEVELS] = {
    {20, 15, 3700, 1500}, {25, 20, 2800, 1100}, {30, 25, 2200, 900},  {40, 30, 1900, 800},  {45, 35, 1600, 600},
    {55, 45, 1200, 500},  {75, 60, 900, 400},   {95, 75, 700, 300},   {115, 90, 600, 300},  {140, 110, 500, 200},
    {175, 140, 400, 200}, {320, 180, 310, 126}, {390, 220, 250, 103}, {480, 270, 210, 84},  {630, 350, 160, 65},
    {720, 400, 140, 57},  {900, 500, 120, 45},  {1080, 600, 110, 38}, {1350, 750, 90, 30},  {1620, 900, 80, 25},
    {2060, 1150, 70, 20}, {2510, 1400, 60, 16}, {3050, 1700, 50, 13}, {3770, 2100, 40, 11}, {4490, 2500, 40, 9},
    {5000, 2800, 35, 8},  {5600, 3100, 30, 7},  {6100, 3400, 30, 7},  {6600, 3700, 25, 6},  {7200, 4000, 25, 6},
    {8100, 4500, 20, 5},  {9000, 5000, 20, 5},
};

/* From level 21 a filter would cost more phase than it removes noise. */
enum { SHORTEST_FILTER = 17 };

Stiffness stiffness_at(unsigned level) {
    const unsigned row = level < STIFFNESS_LEVELS ? level : STIFFNESS_LEVELS - 1;
    const unsigned filter = levels[row].filter;
    return (Stiffness){0.1F * (float)levels[row].position, 0.1F * (float)levels[row].velocity,
                       1e4F / (float)levels[row].integral,
                       filter < SHORTEST_FILTER ? 0 : 1e5F / (TWO_PI * (float)filter)};
}
