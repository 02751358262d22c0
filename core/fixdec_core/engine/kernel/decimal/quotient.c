#include "calculation.h"

#include <string.h>

/* Fills `count` limbs of quotient and the divisor's count of remainder. */
static fault divide_limbs(limb *quotient, size_t count, limb *remainder, const number *dividend,
                          const number *divisor, cancellation *cancel) {
    /* The dividend's limbs above the divisor's low zeros are all that need dividing. */
    size_t low = count ? (size_t)number_trailing_zeros(divisor) / LIMB_DIGITS : dividend->count;
    memcpy(remainder, number_limbs(dividend), low * sizeof(limb));
    if (!count) {
        memset(remainder + low, 0, (divisor->count - low) * sizeof(limb));
        return FAULT_NONE;
    }
    return natural_divide(quotient, remainder + low, number_limbs(dividend) + low,
                          dividend->count - low, number_limbs(divisor) + low, divisor->count - low,
                          cancel);
}

/* Divides the operands' limbs as whole numbers; the remainder has the dividend's places. */
static fault divide_aligned(answer *out, const number *dividend, const number *divisor,
                            int64_t scale, rounding mode, cancellation *cancel) {
    size_t width = divisor->count;
    size_t count = dividend->count >= width ? dividend->count - width + 1 : 0;
    limb *quotient = number_reserve(&out->result, count + 1);
    limb *below = number_reserve(&out->remainder, width);
    if (!quotient || !below)
        return FAULT_NO_MEMORY;
    fault problem = divide_limbs(quotient, count, below, dividend, divisor, cancel);
    if (problem)
        return problem;
    number_seal(&out->remainder, width, dividend->places, dividend->negative);

    bool negative = dividend->negative != divisor->negative, away = false;
    out->inexact = out->remainder.count != 0;
    if (out->inexact && mode != ROUND_DOWN) {
        /* The distance up to the next multiple is the remainder of rounding away. */
        number flipped = EMPTY_NUMBER;
        limb *above = number_reserve(&flipped, width);
        if (!above)
            return FAULT_NO_MEMORY;
        limbs_sub(above, number_limbs(divisor), width, below, width);
        bool odd = count && quotient[0] % 2;
        away = rounds_away(mode, negative, odd, limbs_compare(below, above, width));
        if (away) {
            memcpy(below, above, width * sizeof(limb));
            number_seal(&out->remainder, width, dividend->places, !dividend->negative);
        }
        number_clear(&flipped);
    }
    seal_rounded(&out->result, quotient, count, away, scale, negative);
    return FAULT_NONE;
}

fault quotient_rounded(answer *out, const number *a, const number *b, int64_t scale, rounding mode,
                       bool with_remainder, task *under) {
    /* Under a tenth of the last place, aligning could take far more digits than the operands. */
    if (!a->count || number_magnitude(a) - number_magnitude(b) + 1 < -scale) {
        bool negative = a->negative != b->negative;
        bool away = a->count && rounds_away(mode, negative, false, -1);
        if (!away || !with_remainder) {
            number_from_word(&out->result, away, scale, negative);
            out->inexact = a->count != 0;
            return with_remainder ? number_copy(&out->remainder, a) : FAULT_NONE;
        }
    }

    /* Only one operand needs zeros appended, to make the quotient count units of the scale. */
    int64_t zeros = b->places + scale - a->places;
    const number **short_one = zeros > 0 ? &a : &b;
    zeros = larger(zeros, -zeros);
    fault problem = task_admit(under, number_precision(a) + number_precision(b) + zeros);
    number aligned = EMPTY_NUMBER;
    if (!problem && zeros) {
        problem = number_align(&aligned, *short_one, (*short_one)->places + zeros, 0);
        *short_one = &aligned;
    }
    if (!problem)
        problem = divide_aligned(out, a, b, scale, mode, &under->cancel);
    number_clear(&aligned);
    if (!with_remainder)
        number_clear(&out->remainder);
    return problem;
}

/* Bounds how often 2, or 5, divides the limbs, and so how many places they add to a quotient. */
static int64_t twos_or_fives(const number *divisor) {
    enum {
        TWO_TO_THE_NINTH = 512,
        FIVE_TO_THE_NINTH = 1953125
    };
    int64_t tens = number_trailing_zeros(divisor);
    size_t low = (size_t)tens / LIMB_DIGITS;
    const limb *limbs = number_limbs(divisor);
    uint64_t next = low + 1 < divisor->count ? limbs[low + 1] : 0;
    /* Both powers divide 10^9, so the last nine digits show whether they divide the whole. */
    uint64_t tail = (next * LIMB_BASE + limbs[low]) / POWERS_OF_TEN[tens % LIMB_DIGITS] % LIMB_BASE;
    if (tail % TWO_TO_THE_NINTH && tail % FIVE_TO_THE_NINTH)
        return tens + 8;
    return tens + (number_precision(divisor) - tens) * 10 / 3 + 1;
}

fault quotient_exact(answer *out, const number *a, const number *b, int64_t least_scale,
                     task *under) {
    if (!a->count) {
        out->result.places = least_scale;
        return FAULT_NONE;
    }
    int64_t enough = larger(least_scale, a->places - b->places + twos_or_fives(b));
    fault problem = quotient_rounded(out, a, b, enough, ROUND_DOWN, false, under);
    if (problem || out->inexact)
        return problem ? problem : FAULT_ROUNDING_NECESSARY;
    int64_t scale = larger(least_scale, enough - number_trailing_zeros(&out->result));
    return rescale_in_place(&out->result, &out->inexact, scale, ROUND_DOWN);
}

/* Finds the greatest number that goes a whole count of times into both a and the positive b. */
static fault greatest_common_divisor(number *out, const number *a, const number *b, task *under) {
    number rest = EMPTY_NUMBER;
    fault problem = number_copy(out, b);
    if (!problem)
        problem = number_copy(&rest, a);
    rest.negative = false;
    /* This is Euclid's algorithm. A remainder has the places of the finer of its operands. */
    while (!problem && rest.count &&
           (rest.count > 2 || out->count > 2 || rest.places != out->places)) {
        number before = *out;
        *out = rest;
        rest = EMPTY_NUMBER;
        problem = calculate_exactly(&rest, OPERATION_DIV_MOD, &before, out, under);
        number_clear(&before);
        if (!problem)
            problem = task_progress(under, number_precision(out));
    }
    if (!problem && rest.count) {
        uint64_t x = number_word(out), y = number_word(&rest);
        while (y) {
            uint64_t remainder = x % y;
            x = y;
            y = remainder;
        }
        number_clear(out);
        number_from_word(out, x, rest.places, false);
    }
    number_clear(&rest);
    return problem;
}

fault missing_factor(number *out, const number *a, const number *b, task *under) {
    number divisor = EMPTY_NUMBER;
    answer found = EMPTY_ANSWER;
    fault problem = greatest_common_divisor(&divisor, a, b, under);
    if (!problem)
        problem = calculation_apply(&found, &(calculation){OPERATION_DIV, ROUND_DOWN, true, 0}, b,
                                    &divisor, under);
    number_clear(&divisor);
    *out = found.result;
    return problem;
}
