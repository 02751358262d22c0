/* Positive floating-point numbers of 128 bits, in integer arithmetic, rounded down or up.
 *
 * Each function returns a value on the stated side of the exact result: at most it for DOWNWARD,
 * and at least it for UPWARD. That is all that the bounds need in order to be right. Only their
 * width depends on how close it is, which is a few units in the last place (ulps).
 */
#pragma once

#include "../decimal/number.h"

#define TOP_BIT ((wide)1 << 127)

/* The value is mantissa * 2^(exponent - 127), with the top bit set: 1 has the exponent 0. */
typedef struct {
    wide mantissa;
    int64_t exponent;
} binary;

#define BINARY_ONE ((binary){TOP_BIT, 0})

typedef enum {
    DOWNWARD,
    UPWARD
} direction;

/* Returns x * 2^exponent exactly, where x is not zero. */
static inline binary binary_from(wide x, int64_t exponent) {
    uint64_t high = (uint64_t)(x >> 64);
    int zeros = high ? __builtin_clzll(high) : 64 + __builtin_clzll((uint64_t)x);
    return (binary){x << zeros, exponent + 127 - zeros};
}

/* Returns at least x plus that many ulps. */
static inline binary binary_raise(binary x, unsigned ulps) {
    wide sum = x.mantissa + ulps;
    return sum >= x.mantissa ? (binary){sum, x.exponent} : (binary){TOP_BIT + ulps, x.exponent + 1};
}

static inline bool binary_less(binary a, binary b) {
    return a.exponent != b.exponent ? a.exponent < b.exponent : a.mantissa < b.mantissa;
}

/* Multiplies. Of the four partial products, it drops the lowest and the low halves of the two
 * middle ones. Together those are under 3 units of the top 128 bits, or 6 ulps after a shift by
 * one. */
static inline binary binary_multiply(binary a, binary b, direction side) {
    uint64_t a_high = (uint64_t)(a.mantissa >> 64), b_high = (uint64_t)(b.mantissa >> 64);
    wide top = (wide)a_high * b_high + (uint64_t)((wide)a_high * (uint64_t)b.mantissa >> 64) +
               (uint64_t)((wide)b_high * (uint64_t)a.mantissa >> 64);
    uint64_t is_full = (uint64_t)(top >> 127), again = is_full - 1;
    top += (wide)((uint64_t)(top >> 64) & again) << 64 | ((uint64_t)top & again);
    binary product = {top, a.exponent + b.exponent + (int64_t)is_full};
    return side == UPWARD ? binary_raise(product, 6) : product;
}

/* Returns b's mantissa in ulps of a, where a's exponent is no smaller. */
static inline wide aligned_to(binary a, binary b, direction side) {
    int64_t gap = a.exponent - b.exponent;
    return (gap < 128 ? b.mantissa >> gap : 0) + (side == UPWARD && gap);
}

static inline binary binary_add(binary a, binary b, direction side) {
    if (a.exponent < b.exponent) {
        binary larger_one = b;
        b = a;
        a = larger_one;
    }
    wide sum = a.mantissa + aligned_to(a, b, side);
    if (sum >= a.mantissa)
        return (binary){sum, a.exponent};
    return binary_raise((binary){TOP_BIT | sum >> 1, a.exponent + 1}, side == UPWARD);
}

/* Finds a - b. Returns false if the rounded difference is not positive. */
static inline bool binary_subtract(binary *out, binary a, binary b, direction side) {
    if (a.exponent < b.exponent)
        return false;
    wide taken = aligned_to(a, b, side == UPWARD ? DOWNWARD : UPWARD);
    if (taken >= a.mantissa)
        return false;
    *out = binary_from(a.mantissa - taken, a.exponent - 127);
    return true;
}

/* Takes one Newton step from a guess g = (1 - e) / x, which gives g * (2 - x * g) = (1 - e^2) / x.
 *
 * That is never above 1 / x. Cutting the divisor and the quotient to 64 bits leaves e below
 * 2^-61, and the three roundings lose under 2^-123 of the value. So the result is within 2^-121 of
 * 1 / x, and 256 ulps, which are at least 2^-120 of it, reach past. */
static inline binary binary_reciprocal(binary x, direction side) {
    binary guess = binary_from((TOP_BIT - 1) / (uint64_t)(x.mantissa >> 64), -64 - x.exponent);
    binary correction = BINARY_ONE, two = {TOP_BIT, 1};
    binary_subtract(&correction, two, binary_multiply(x, guess, UPWARD), DOWNWARD);
    binary result = binary_multiply(guess, correction, DOWNWARD);
    return side == UPWARD ? binary_raise(result, 256) : result;
}
