/* Encloses square roots, exponentials and logarithms.
 *
 * The C library only supplies first guesses. Each inequality below holds for any positive guess,
 * so a poor one could widen the bounds, but never make them wrong.
 */
#include <math.h>

#include "bounds.h"

/* The series for exp takes arguments below 2^-SMALL_BITS, where these terms leave 2^-124. */
#define SMALL_BITS 8
#define TERMS 12
/* The exponential of 2^11 or more is past LARGEST_EXPONENT, or nearly so. */
#define LARGEST_ARGUMENT_BITS 11

/* These are the first 128 bits of pi, and the next number up. */
#define PI_BITS ((wide)UINT64_C(0xC90FDAA22168C234) << 64 | UINT64_C(0xC4C6628B80DC1CD1))
const bounds BOUNDS_PI = {{PI_BITS, 1}, {PI_BITS + 1, 1}, false};

static bounds inverse_factorials[TERMS + 1];

void elementary_setup(void) {
    wide factorial = 1;
    for (int k = 0; k <= TERMS; factorial *= (unsigned)++k) {
        bounds exact = {binary_from(factorial, 0), binary_from(factorial, 0), false};
        bounds_divide(&inverse_factorials[k], &BOUNDS_ONE, &exact);
    }
}

/* Returns x / 2^exponent, which is from 1 to 2, as near as a double comes. */
static double leading(binary x) {
    return (double)(int64_t)(x.mantissa >> 75) * 0x1p-52;
}

/* Converts a positive guess. */
static binary binary_from_guess(double guess) {
    int exponent;
    uint64_t bits = (uint64_t)(int64_t)(frexp(guess, &exponent) * 0x1p53);
    return binary_from(bits | 1, exponent - 53);
}

/* The mean of g and x / g is at least the root of x, and x over that mean is at most the root. */
void bounds_sqrt(bounds *out, const bounds *x) {
    int64_t odd = x->high.exponent & 1;
    binary guess = binary_from_guess(sqrt(leading(x->high) * (double)(1 + odd)));
    guess.exponent += (x->high.exponent - odd) / 2;
    binary other = binary_multiply(x->high, binary_reciprocal(guess, UPWARD), UPWARD);
    binary mean = binary_add(guess, other, UPWARD);
    mean.exponent--;
    *out =
        (bounds){binary_multiply(x->low, binary_reciprocal(mean, DOWNWARD), DOWNWARD), mean, false};
}

/* exp(x) is exp(x / 2^k) squared k times, and Taylor's series gives the inner value. All of its
 * terms are positive, and for an argument below 1 those left out add up to less than the last one
 * kept. So the upper end counts that term twice. */
bool bounds_exp(bounds *out, const bounds *x) {
    if (x->high.exponent >= LARGEST_ARGUMENT_BITS)
        return false;
    int64_t halvings = larger(0, x->high.exponent + 1 + SMALL_BITS);
    bounds small = {x->low, x->high, false}, total = inverse_factorials[TERMS];
    small.low.exponent -= halvings;
    small.high.exponent -= halvings;
    total.high.exponent++;
    for (int k = TERMS; k--;) {
        bounds_multiply(&total, &total, &small);
        total.low = binary_add(inverse_factorials[k].low, total.low, DOWNWARD);
        total.high = binary_add(inverse_factorials[k].high, total.high, UPWARD);
    }
    while (halvings--)
        bounds_multiply(&total, &total, &total);
    if (x->negative)
        bounds_divide(&total, &BOUNDS_ONE, &total);
    *out = total;
    return true;
}

/* For a guess g, ln(x) is g + ln(z), where z = x / exp(g), and 1 - 1 / z <= ln(z) <= z - 1. */
bool bounds_ln(bounds *out, const bounds *x) {
    bool is_below_one = binary_less(x->high, BINARY_ONE);
    bounds z = *x;
    if (is_below_one)
        bounds_divide(&z, &BOUNDS_ONE, x);
    double rough = log(leading(z.low)) + (double)z.low.exponent * 0.6931471805599453;
    if (!(rough > 0 && rough < LARGEST_EXPONENT))
        return false;
    binary guess = binary_from_guess(rough);
    bounds inverse;
    if (!bounds_exp(&inverse, &(bounds){guess, guess, true}))
        return false;
    bounds_multiply(&z, &z, &inverse);

    out->negative = is_below_one;
    return binary_subtract(&out->low, binary_add(guess, BINARY_ONE, DOWNWARD),
                           binary_reciprocal(z.low, UPWARD), DOWNWARD) &&
           binary_subtract(&out->high, binary_add(guess, z.high, UPWARD), BINARY_ONE, UPWARD);
}
