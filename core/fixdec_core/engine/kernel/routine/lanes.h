/* Checked 64-bit arithmetic on arrays that hold one integer for each row of a block.
 *
 * No result here is ever approximate. A row that overflows is marked as open and goes on with the
 * harmless value 1, so that denominators stay positive whatever happens.
 */
#pragma once

#include <assert.h>

#include "tiers.h"

typedef int64_t lanes[BLOCK_ROWS];

typedef struct {
    size_t count;
    uint8_t *open;
    /* This is 1 for the rows that take the branch now being run. The others cannot fail in it. */
    const uint8_t *active;
} block;

#define EACH_ROW(i, rows)                                                                          \
    _Pragma("GCC unroll 4") for (size_t i = 0, count_ = (rows)->count; i < count_; i++)

__attribute__((cold)) static inline int64_t leave_open(const block *rows, size_t i) {
    rows->open[i] |= rows->active[i];
    return 1;
}

/* Defines a function that fills `out` by a checked operation on x[i] and `operand`. */
#define CHECKED(name, overflows, y_type, operand)                                                  \
    static inline void name(int64_t *out, const int64_t *x, y_type y, const block *rows) {         \
        EACH_ROW (i, rows) {                                                                       \
            int64_t result;                                                                        \
            out[i] = overflows(x[i], operand, &result) ? leave_open(rows, i) : result;             \
        }                                                                                          \
    }

CHECKED(lanes_add, __builtin_add_overflow, const int64_t *, y[i])
CHECKED(lanes_subtract, __builtin_sub_overflow, const int64_t *, y[i])
CHECKED(lanes_multiply, __builtin_mul_overflow, const int64_t *, y[i])
CHECKED(lanes_multiply_by, __builtin_mul_overflow, int64_t, y)

/* Returns x * y, in `room` if there is work to do. NULL stands for 1, here and in the result. */
static inline const int64_t *lanes_times(int64_t *room, const int64_t *x, const int64_t *y,
                                         const block *rows) {
    if (!x || !y)
        return x ? x : y;
    lanes_multiply(room, x, y, rows);
    return room;
}

/* Returns x * 10^zeros, in `room` if there is work to do. */
static inline const int64_t *lanes_shift(int64_t *room, const int64_t *x, int zeros,
                                         const block *rows) {
    for (; zeros > 0; zeros -= SHORT_DIGITS, x = room)
        lanes_multiply_by(
            room, x, (int64_t)POWERS_OF_TEN[zeros < SHORT_DIGITS ? zeros : SHORT_DIGITS], rows);
    return x;
}

/* A quotient is rounded by adding a bias to the dividend's size and cutting off the remainder.
 * This tells the bias without a branch on the digits, which would be mispredicted. */
typedef struct {
    /* The bias is (divisor - less) >> shift. Each has an entry for either sign. */
    uint8_t less[2], shift[2];
    /* For HALF_EVEN, this takes a tie that went up to an odd quotient down again. */
    uint64_t tie_mask;
} biases;

static inline biases biases_for(rounding mode) {
    biases made = {.tie_mask = mode == ROUND_HALF_EVEN};
    for (int negative = 0; negative < 2; negative++) {
        bool below = rounds_away(mode, negative, true, -1);
        made.less[negative] = below || !rounds_away(mode, negative, true, 0);
        made.shift[negative] = below ? 0 : rounds_away(mode, negative, true, 1) ? 1 : 63;
    }
    return made;
}

/* Divides by positive divisors, and sets `inexact` to TAG_INEXACT or 0. */
static inline void lanes_divide(int64_t *out, uint8_t *inexact, const int64_t *x,
                                const int64_t *divisors, rounding mode, const block *rows) {
    biases by = biases_for(mode);
    EACH_ROW (i, rows) {
        uint64_t size = magnitude_of(x[i]), divisor = (uint64_t)divisors[i], negative = x[i] < 0;
        uint64_t quotient =
            (size + ((divisor - by.less[negative]) >> by.shift[negative])) / divisor;
        uint64_t excess = quotient * divisor - size;
        quotient -= quotient & by.tie_mask & (excess << 1 == divisor);
        out[i] = (int64_t)((quotient ^ -negative) + negative);
        inexact[i] = excess ? TAG_INEXACT : 0;
    }
}

/* Does the same for one divisor d from 10 to 10^18, a power of ten. It multiplies with
 * m = floor(2^(64 + s) / d) + 1, where 2^s < d <= 2^(s + 1). Then n * m / 2^(64 + s) is over n / d
 * by at most n / 2^(64 + s). A biased size n is below 2^63 + d, and for each of these divisors
 * (2^63 + d) * d <= 2^(64 + s). So the excess is less than 1 / d, and both have the same floor. */
static inline void lanes_divide_by(int64_t *out, uint8_t *inexact, const int64_t *x,
                                   uint64_t divisor, rounding mode, const block *rows) {
    biases by = biases_for(mode);
    uint64_t bias[2] = {(divisor - by.less[0]) >> by.shift[0],
                        (divisor - by.less[1]) >> by.shift[1]};
    int shift = 63 - __builtin_clzll(divisor - 1);
    uint64_t reciprocal = (uint64_t)(((wide)1 << (64 + shift)) / divisor) + 1;
    assert((((wide)1 << 63) + divisor) * divisor <= (wide)1 << (64 + shift));
    uint64_t tie = by.tie_mask ? divisor / 2 : divisor;
    EACH_ROW (i, rows) {
        uint64_t negative = (uint64_t)x[i] >> 63, size = magnitude_of(x[i]);
        uint64_t quotient = (uint64_t)((wide)(size + bias[negative]) * reciprocal >> 64) >> shift;
        uint64_t excess = quotient * divisor - size;
        quotient -= quotient & (excess == tie);
        out[i] = (int64_t)((quotient ^ -negative) + negative);
        inexact[i] = excess ? TAG_INEXACT : 0;
    }
}
