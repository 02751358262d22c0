/* The second tier's operations on one row's values, which are exact or between bounds.
 *
 * A value is exact here only where it is exact in the evaluator too, so both agree on `inexact`.
 * A function fills an empty `out`, which its caller clears whether or not it failed. It returns
 * a row's fault only where that is certain, and DECLINED where it is not.
 */
#pragma once

#include "../bounds/bounds.h"
#include "fraction.h"

typedef struct {
    fraction exact; /* This is empty if the value is approximate. */
    /* This is as in formula/primitives/scales.py, and counts only if the request has no scale.
     * One past the context's max_digits stands for a scale that is not known. */
    int64_t natural_scale;
    bool is_approximate;
    bounds between;
} value;

/* What a row is worked under. */
typedef struct {
    task under; /* Its max_digits is the most that an exact term may have. */
    bool allows_bounds;
    bool has_scale;
    /* Until this is set, values that would be long to write out go between bounds. */
    bool writes_out;
    /* These two record how the row went. */
    bool used_bounds;
    bool could_write_out;
} row_context;

static inline void value_clear(value *x) {
    fraction_clear(&x->exact);
    x->natural_scale = 0;
    x->is_approximate = false;
}

static inline int value_sign(const value *x) {
    return x->is_approximate ? 1 - 2 * x->between.negative : number_sign(&x->exact.numerator);
}

static inline fault value_from_small(value *out, int small) {
    number_from_word(&out->exact.numerator, magnitude_of(small), 0, small < 0);
    return FAULT_NONE;
}

/* value.c */

/* Returns bounds on a value other than zero: its own, or new ones in `room`. */
const bounds *value_enclose(bounds *room, const value *x);
/* Makes `out` approximate, once its bounds are filled in. `found` says whether they could be. */
fault value_approximate(value *out, bool found, row_context *context);
/* Finds x as a count, which is below 2^40 in size.
 * The fault is OUT_OF_DOMAIN unless x is a whole number from `least` up. */
fault value_count(int64_t *count, const value *x, int64_t least, row_context *context);

fault value_copy(value *out, const value *x);
fault value_negate(value *out, const value *x);
/* Adds, subtracts or takes the remainder: the kind is OPERATION_ADD, SUB or DIV_MOD. */
fault value_combine(value *out, operation kind, const value *a, const value *b,
                    row_context *context);
fault value_multiply(value *out, const value *a, const value *b, row_context *context);
fault value_divide(value *out, const value *a, const value *b, row_context *context);
fault value_compare(int *order, const value *a, const value *b, row_context *context);
fault value_round(answer *out, const value *x, int64_t scale, rounding mode, row_context *context);
/* Finds the m with 10^(m-1) <= |x| < 10^m, where x is not zero. */
fault value_magnitude(int64_t *out, const value *x, row_context *context);
fault value_denominator(value *out, const value *x, row_context *context);
fault value_between(value *out, const value *low, const value *high, row_context *context);

/* powers.c */
fault value_power(value *out, const value *base, const value *exponent, row_context *context);
fault value_sqrt(value *out, const value *x, row_context *context);
fault value_root(value *out, const value *x, const value *degree, row_context *context);
fault value_exp(value *out, const value *x, row_context *context);
fault value_ln(value *out, const value *x, row_context *context);
fault value_log(value *out, const value *x, const value *base, row_context *context);
