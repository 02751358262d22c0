/* A value that is known only to lie between two 128-bit numbers of the same sign.
 *
 * Every rounding goes outward. Bounds never hold zero, so a function that returns bool gives false
 * where they would have to, and also where they cannot settle what it is asked.
 */
#pragma once

#include "../decimal/rounding.h"
#include "binary.h"

/* The value's magnitude is from `low` to `high`, ends included. */
typedef struct {
    binary low;
    binary high;
    bool negative;
} bounds;

#define BOUNDS_ONE ((bounds){BINARY_ONE, BINARY_ONE, false})

/* Callers keep magnitudes within 2^3000 of 1 either way, which is about 10^903. */
#define LARGEST_EXPONENT 3000

static inline bool bounds_are_in_range(const bounds *x) {
    return x->low.exponent > -LARGEST_EXPONENT && x->high.exponent < LARGEST_EXPONENT;
}

/* Estimates the value's power of ten, to within 2. 1233 / 4096 is just under log10(2). */
static inline int64_t bounds_rough_magnitude(const bounds *x) {
    return x->low.exponent * 1233 / 4096;
}

static inline void bounds_multiply(bounds *out, const bounds *a, const bounds *b) {
    out->low = binary_multiply(a->low, b->low, DOWNWARD);
    out->high = binary_multiply(a->high, b->high, UPWARD);
    out->negative = a->negative != b->negative;
}

/* bounds.c */
/* Fills the tables. Call it once, before anything else. */
void bounds_setup(void);
/* Encloses a number other than zero. */
void bounds_from(bounds *out, const number *x);
/* Encloses the quotient of two such numbers. */
void bounds_from_quotient(bounds *out, const number *numerator, const number *denominator);
void bounds_divide(bounds *out, const bounds *a, const bounds *b);
bool bounds_add(bounds *out, const bounds *a, const bounds *b);
/* Encloses a whole power. The count is from 1 to 2^40, so that no exponent can overflow. */
void bounds_power(bounds *out, const bounds *base, uint64_t count);
/* Finds an order of -1 or 1. Bounds can never show that two values are equal. */
bool bounds_compare(int *order, const bounds *a, const bounds *b);
/* Succeeds only if the value is surely inexact at that scale, and surely no tie. */
bool bounds_round(number *out, const bounds *x, int64_t scale, rounding mode);
/* Finds a decimal of about 16 digits or fewer that the value may equal. */
bool bounds_guess(number *out, const bounds *x);

/* elementary.c */
void elementary_setup(void);
extern const bounds BOUNDS_PI;
/* The arguments of these two are positive. */
void bounds_sqrt(bounds *out, const bounds *x);
bool bounds_ln(bounds *out, const bounds *x);
bool bounds_exp(bounds *out, const bounds *x);
