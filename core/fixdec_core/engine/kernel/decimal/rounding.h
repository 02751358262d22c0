/* The one decision behind every mode: keep the digits, or add one to their magnitude. */
#pragma once

#include <stdbool.h>

/* Mirrors Rounding in engine/interface.py. */
typedef enum {
    ROUND_HALF_EVEN = 1,
    ROUND_HALF_UP,
    ROUND_HALF_DOWN,
    ROUND_HALF_CEILING,
    ROUND_HALF_FLOOR,
    ROUND_UP,
    ROUND_DOWN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_UNNECESSARY,
} rounding;

/* Tells whether a dropped part that is not zero rounds the kept digits away from zero.
 * `against_half` is -1 below a half, 0 at it, 1 above.
 * UNNECESSARY keeps the digits; whoever asked for it fails on seeing that they are inexact. */
static inline bool rounds_away(rounding mode, bool negative, bool odd, int against_half) {
    switch (mode) {
    case ROUND_HALF_EVEN:
        return against_half + odd > 0;
    case ROUND_HALF_UP:
        return against_half >= 0;
    case ROUND_HALF_DOWN:
        return against_half > 0;
    case ROUND_HALF_CEILING:
        return against_half + !negative > 0;
    case ROUND_HALF_FLOOR:
        return against_half + negative > 0;
    case ROUND_UP:
        return true;
    case ROUND_CEILING:
        return !negative;
    case ROUND_FLOOR:
        return negative;
    case ROUND_DOWN:
    case ROUND_UNNECESSARY:
        break;
    }
    return false;
}
