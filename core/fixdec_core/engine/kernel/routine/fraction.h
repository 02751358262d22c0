/* Exact fractions of decimals, which are never cancelled.
 *
 * A function fills an empty `out`, which its caller clears whether or not it failed. The fault is
 * RESULT_TOO_LARGE if a numerator or a denominator would pass the task's max_digits.
 */
#pragma once

#include "../decimal/calculation.h"

typedef struct {
    number numerator;
    number denominator; /* This is positive, or empty to stand for 1. */
} fraction;

static inline bool is_decimal(const fraction *x) {
    return !x->denominator.count;
}

static inline const number *denominator_of(const fraction *x) {
    return is_decimal(x) ? &NUMBER_ONE : &x->denominator;
}

static inline void fraction_clear(fraction *x) {
    number_clear(&x->numerator);
    number_clear(&x->denominator);
}

fault fraction_copy(fraction *out, const fraction *x);
/* Finds the sum for OPERATION_ADD, the difference for SUB, and the remainder for DIV_MOD. */
fault fraction_combine(fraction *out, operation kind, const fraction *a, const fraction *b,
                       task *under);
fault fraction_multiply(fraction *out, const fraction *a, const fraction *b, task *under);
fault fraction_divide(fraction *out, const fraction *a, const fraction *b, task *under);
/* Computes a whole power. The count is not zero. */
fault fraction_power(fraction *out, const fraction *base, int64_t count, task *under);
fault fraction_factorial(fraction *out, int64_t count, task *under);
fault fraction_compare(int *order, const fraction *a, const fraction *b, task *under);
fault fraction_round(answer *out, const fraction *x, int64_t scale, rounding mode, task *under);
/* Writes x at the smallest scale from `least_scale` up that holds it. */
fault fraction_exact(answer *out, const fraction *x, int64_t least_scale, task *under);
