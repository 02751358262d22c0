#include "fraction.h"

/* Multiplies x by a denominator. */
static inline fault scaled(number *out, const number *x, const number *denominator, task *under) {
    return denominator->count ? calculate_exactly(out, OPERATION_MUL, x, denominator, under)
                              : number_copy(out, x);
}

static inline fault multiply_denominators(fraction *out, const fraction *a, const fraction *b,
                                          task *under) {
    return is_decimal(a) ? number_copy(&out->denominator, &b->denominator)
                         : scaled(&out->denominator, &a->denominator, &b->denominator, under);
}

/* Fills `out` with the numerators that a and b have over the product of their denominators. */
static inline fault cross_multiply(fraction *out, const fraction *a, const fraction *b,
                                   task *under) {
    fault problem = scaled(&out->numerator, &a->numerator, &b->denominator, under);
    return problem ? problem : scaled(&out->denominator, &b->numerator, &a->denominator, under);
}

fault fraction_copy(fraction *out, const fraction *x) {
    fault problem = number_copy(&out->numerator, &x->numerator);
    return problem ? problem : number_copy(&out->denominator, &x->denominator);
}

fault fraction_combine(fraction *out, operation kind, const fraction *a, const fraction *b,
                       task *under) {
    if (is_decimal(a) && is_decimal(b))
        return calculate_exactly(&out->numerator, kind, &a->numerator, &b->numerator, under);
    fraction terms = {0};
    fault problem = cross_multiply(&terms, a, b, under);
    if (!problem)
        problem =
            calculate_exactly(&out->numerator, kind, &terms.numerator, &terms.denominator, under);
    fraction_clear(&terms);
    return problem ? problem : multiply_denominators(out, a, b, under);
}

fault fraction_multiply(fraction *out, const fraction *a, const fraction *b, task *under) {
    fault problem =
        calculate_exactly(&out->numerator, OPERATION_MUL, &a->numerator, &b->numerator, under);
    return problem ? problem : multiply_denominators(out, a, b, under);
}

fault fraction_divide(fraction *out, const fraction *a, const fraction *b, task *under) {
    if (!b->numerator.count)
        return FAULT_DIVISION_BY_ZERO;
    fault problem = cross_multiply(out, a, b, under);
    if (out->denominator.negative) {
        number_negate(&out->numerator);
        number_negate(&out->denominator);
    }
    return problem;
}

/* Multiplies x by y, which may be x itself. */
static fault multiply_in_place(fraction *x, const fraction *y, task *under) {
    fraction product = {0};
    fault problem = fraction_multiply(&product, x, y, under);
    fraction_clear(x);
    *x = product;
    return problem;
}

fault fraction_power(fraction *out, const fraction *base, int64_t count, task *under) {
    uint64_t size = magnitude_of(count);
    fraction factor = {0};
    fault problem =
        count > 0 ? fraction_copy(&factor, base)
                  : fraction_divide(&factor, &(fraction){.numerator = NUMBER_ONE}, base, under);
    if (!problem)
        problem = fraction_copy(out, &factor);
    for (int bit = 63 - __builtin_clzll(size); bit-- && !problem;) {
        problem = multiply_in_place(out, out, under);
        if (!problem && size >> bit & 1)
            problem = multiply_in_place(out, &factor, under);
    }
    fraction_clear(&factor);
    return problem;
}

fault fraction_factorial(fraction *out, int64_t count, task *under) {
    fraction factor = {0};
    fault problem = FAULT_NONE;
    for (out->numerator = NUMBER_ONE; count > 1 && !problem; count--) {
        number_from_word(&factor.numerator, (uint64_t)count, 0, false);
        problem = multiply_in_place(out, &factor, under);
    }
    return problem;
}

fault fraction_compare(int *order, const fraction *a, const fraction *b, task *under) {
    bool signs_tell = number_sign(&a->numerator) * number_sign(&b->numerator) <= 0;
    if (signs_tell || (is_decimal(a) && is_decimal(b))) {
        *order = number_compare(&a->numerator, &b->numerator);
        return FAULT_NONE;
    }
    fraction terms = {0};
    fault problem = cross_multiply(&terms, a, b, under);
    *order = problem ? 0 : number_compare(&terms.numerator, &terms.denominator);
    fraction_clear(&terms);
    return problem;
}

fault fraction_round(answer *out, const fraction *x, int64_t scale, rounding mode, task *under) {
    calculation how = {is_decimal(x) ? OPERATION_ROUND : OPERATION_DIV, mode, true, scale};
    return calculation_apply(out, &how, &x->numerator, &x->denominator, under);
}

fault fraction_exact(answer *out, const fraction *x, int64_t least_scale, task *under) {
    fault problem = fraction_round(out, x, least_scale, ROUND_UNNECESSARY, under);
    if (problem != FAULT_ROUNDING_NECESSARY)
        return problem;
    answer_clear(out);
    problem = quotient_exact(out, &x->numerator, denominator_of(x), least_scale, under);
    bool is_too_long = number_written_digits(&out->result) > under->max_digits;
    return !problem && is_too_long ? FAULT_RESULT_TOO_LARGE : problem;
}
