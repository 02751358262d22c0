#include "bounds.h"

/* This many limbs fit 128 bits. */
#define WIDE_LIMBS 4
#define TABLED_POWERS 38

/* The powers of ten from 10^-TABLED_POWERS up. */
static bounds powers_of_ten[2 * TABLED_POWERS + 1];

void bounds_setup(void) {
    wide power = 1;
    for (int zeros = 0; zeros <= TABLED_POWERS; zeros++, power *= 10) {
        bounds exact = {binary_from(power, 0), binary_from(power, 0), false};
        bounds_divide(&powers_of_ten[TABLED_POWERS - zeros], &BOUNDS_ONE, &exact);
        powers_of_ten[TABLED_POWERS + zeros] = exact;
    }
    elementary_setup();
}

/* Multiplies x by 10^zeros. */
static inline void shift(bounds *x, int64_t zeros) {
    while (zeros) {
        int64_t part = zeros > TABLED_POWERS ? TABLED_POWERS : larger(zeros, -TABLED_POWERS);
        bounds_multiply(x, x, &powers_of_ten[TABLED_POWERS + part]);
        zeros -= part;
    }
}

void bounds_from(bounds *out, const number *x) {
    const limb *limbs = number_limbs(x);
    size_t dropped = x->count > WIDE_LIMBS ? x->count - WIDE_LIMBS : 0;
    wide top = 0;
    for (size_t i = x->count; i-- > dropped;)
        top = top * LIMB_BASE + limbs[i];
    /* The limbs that were dropped are worth less than one unit of those that were kept. */
    out->low = binary_from(top, 0);
    out->high = dropped ? binary_from(top + 1, 0) : out->low;
    out->negative = x->negative;
    shift(out, (int64_t)dropped * LIMB_DIGITS - x->places);
}

void bounds_from_quotient(bounds *out, const number *numerator, const number *denominator) {
    if (numerator->count > 2 || denominator->count > 2) {
        bounds divisor;
        bounds_from(out, numerator);
        bounds_from(&divisor, denominator);
        bounds_divide(out, out, &divisor);
        return;
    }
    /* Two words divide in two steps of long division. Once they are shifted so that x is from a
     * quarter of y up to y, those give floor(2^128 * x / y), of which the top bit may be clear. */
    uint64_t x = number_word(numerator), y = number_word(denominator);
    int x_zeros = __builtin_clzll(x) - 1, y_zeros = __builtin_clzll(y);
    x <<= x_zeros;
    y <<= y_zeros;
    uint64_t upper = (uint64_t)(((wide)x << 64) / y), remainder = -upper * y;
    wide quotient = (wide)upper << 64 | (uint64_t)(((wide)remainder << 64) / y);
    out->low = binary_from(quotient, y_zeros - x_zeros - 128);
    out->high = binary_raise(out->low, 2);
    out->negative = numerator->negative != denominator->negative;
    shift(out, denominator->places - numerator->places);
}

void bounds_divide(bounds *out, const bounds *a, const bounds *b) {
    bounds inverse = {binary_reciprocal(b->high, DOWNWARD), binary_reciprocal(b->low, UPWARD),
                      b->negative};
    bounds_multiply(out, a, &inverse);
}

bool bounds_add(bounds *out, const bounds *a, const bounds *b) {
    bounds sum;
    if (a->negative == b->negative) {
        sum = (bounds){binary_add(a->low, b->low, DOWNWARD), binary_add(a->high, b->high, UPWARD),
                       a->negative};
    } else {
        const bounds *big = binary_less(a->low, b->low) ? b : a, *small = big == a ? b : a;
        sum.negative = big->negative;
        if (!binary_subtract(&sum.low, big->low, small->high, DOWNWARD) ||
            !binary_subtract(&sum.high, big->high, small->low, UPWARD))
            return false;
    }
    *out = sum;
    return true;
}

void bounds_power(bounds *out, const bounds *base, uint64_t count) {
    bounds result = *base;
    for (int bit = 63 - __builtin_clzll(count); bit--;) {
        bounds_multiply(&result, &result, &result);
        if (count >> bit & 1)
            bounds_multiply(&result, &result, base);
    }
    *out = result;
}

bool bounds_compare(int *order, const bounds *a, const bounds *b) {
    int sign = a->negative ? -1 : 1;
    bool is_farther = a->negative != b->negative || binary_less(b->high, a->low);
    *order = is_farther ? sign : -sign;
    return is_farther || binary_less(a->high, b->low);
}

/* Counts the whole halves in x, and tells whether anything is left over. */
static inline wide halves_in(bool *has_rest, binary x) {
    int64_t dropped = 126 - x.exponent;
    *has_rest = dropped > 127 || x.mantissa << (128 - dropped);
    return dropped > 127 ? 0 : x.mantissa >> dropped;
}

/* Every mode's boundaries are multiples of half a unit. If both ends lie strictly between the same
 * two multiples, so does the value, and that settles its digits and shows that it is inexact. */
bool bounds_round(number *out, const bounds *x, int64_t scale, rounding mode) {
    enum {
        MOST_BITS = 118 /* 2^119 is under 10^36, so the result fits WIDE_LIMBS. */
    };
    bounds units = *x;
    shift(&units, scale);
    if (units.high.exponent > MOST_BITS || mode == ROUND_UNNECESSARY)
        return false;
    bool is_past_boundary, ignored;
    wide halves = halves_in(&is_past_boundary, units.low);
    if (!is_past_boundary || halves != halves_in(&ignored, units.high))
        return false;
    bool away = rounds_away(mode, x->negative, halves & 2, halves & 1 ? 1 : -1);
    number_from_wide(out, halves / 2 + away, scale, x->negative);
    return true;
}

bool bounds_guess(number *out, const bounds *x) {
    int64_t places = 16 - bounds_rough_magnitude(x);
    bounds units = *x;
    shift(&units, places);
    /* The lower end fits a word. If the upper one does not, they are too far apart for a guess. */
    if (units.high.exponent > 63)
        return false;
    bool is_past_boundary, ignored;
    wide halves = halves_in(&is_past_boundary, units.low);
    if (is_past_boundary && halves == halves_in(&ignored, units.high))
        return false;
    uint64_t digits = (uint64_t)(halves + 1) / 2;
    for (; digits && digits % 10 == 0; digits /= 10)
        places--;
    number_from_word(out, digits, places, x->negative);
    return digits != 0;
}
