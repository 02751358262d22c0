/* Checked 64-bit arithmetic on arrays that hold one integer for each row of a block.
 *
 * No result here is ever approximate. A row that overflows is marked as open and goes on with the
 * harmless value 1, so that denominators stay positive whatever happens.
 */
#ifndef FIXDEC_LANES_H
#define FIXDEC_LANES_H

#include "../bounds/wide.h"
#include "words.h"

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

/* Tabulates rounds_away as bits, since a branch on the digits would be mispredicted. */
static inline unsigned rounding_table(rounding mode) {
    unsigned table = 0;
    for (unsigned bit = 0; bit < 16; bit++)
        table |= (unsigned)(bit % 4 && rounds_away(mode, bit & 8, bit & 4, (int)(bit % 4) - 2))
                 << bit;
    return table;
}

/* Rounds a quotient whose sign is that of `dividend`. The divisor is below 2^63. */
static inline int64_t rounded_word(int64_t dividend, uint64_t quotient, uint64_t remainder,
                                   uint64_t divisor, unsigned table) {
    uint64_t negative = (uint64_t)dividend >> 63, twice = 2 * remainder;
    uint64_t dropped = (uint64_t)(twice > 0) + (twice >= divisor) + (twice > divisor);
    quotient += table >> (8 * negative + 4 * (quotient & 1) + dropped) & 1;
    return (int64_t)((quotient ^ -negative) + negative);
}

/* Divides by positive divisors, and sets `inexact` to TAG_INEXACT or 0. */
static inline void lanes_divide(int64_t *out, uint8_t *inexact, const int64_t *x,
                                const int64_t *divisors, rounding mode, const block *rows) {
    unsigned table = rounding_table(mode);
    EACH_ROW (i, rows) {
        uint64_t size = magnitude_of(x[i]), divisor = (uint64_t)divisors[i];
        uint64_t remainder = size % divisor;
        out[i] = rounded_word(x[i], size / divisor, remainder, divisor, table);
        inexact[i] = remainder ? TAG_INEXACT : 0;
    }
}

/* Does the same for one divisor d, by multiplying with m = floor((2^64 - 1) / d).
 * As m > 2^64 / d - 2 and x <= 2^63, x * m / 2^64 is under x / d by less than 1. So its floor is
 * the quotient or one less, and the remainder shows which. */
static inline void lanes_divide_by(int64_t *out, uint8_t *inexact, const int64_t *x,
                                   uint64_t divisor, rounding mode, const block *rows) {
    unsigned table = rounding_table(mode);
    uint64_t reciprocal = UINT64_MAX / divisor;
    EACH_ROW (i, rows) {
        uint64_t size = magnitude_of(x[i]), quotient = (uint64_t)((wide)size * reciprocal >> 64);
        uint64_t remainder = size - quotient * divisor, is_short = remainder >= divisor;
        remainder -= divisor & -is_short;
        out[i] = rounded_word(x[i], quotient + is_short, remainder, divisor, table);
        inexact[i] = remainder ? TAG_INEXACT : 0;
    }
}

#endif
