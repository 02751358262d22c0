/* Powers, roots, exponentials and logarithms of a row's values.
 *
 * A result is exact if the operands are, and it is a short decimal. Any other is enclosed as if it
 * were irrational. That is safe, since bounds only answer where the value is off every boundary.
 */
#include "value.h"

/* Up to this length, writing a power out costs no more than enclosing it. */
#define CHEAP_POWER_DIGITS 18

static const value HALF = {
    .exact.numerator = {.places = 1, .count = 1, .unused_digits = LIMB_DIGITS - 1, .local = {5}}};

static bool is_one(const value *x) {
    return number_compare(&x->exact.numerator, denominator_of(&x->exact)) == 0;
}

static fault whole_power(value *out, const value *base, int64_t count, row_context *context) {
    out->natural_scale = larger(0, count) * base->natural_scale;
    if (!count || is_one(base))
        return value_from_small(out, 1);
    if (!value_sign(base))
        return count > 0 ? FAULT_NONE : FAULT_DIVISION_BY_ZERO;
    if (!base->is_approximate) {
        const fraction *exact = &base->exact;
        int64_t digits =
            larger(number_digits(&exact->numerator), number_digits(&exact->denominator));
        /* A term's leading digit may be no more than a 1 or a 0, which adds next to nothing. */
        int64_t least = (digits - 1) * (int64_t)magnitude_of(count);
        int64_t most = context->writes_out ? context->under.max_digits : CHEAP_POWER_DIGITS;
        if (least <= most && magnitude_of(count) <= (uint64_t)most)
            return fraction_power(&out->exact, exact, count, &context->under);
        context->could_write_out |= least <= context->under.max_digits;
    }
    bounds factor;
    if (count > 0)
        factor = *value_enclose(&factor, base);
    else if (base->is_approximate)
        bounds_divide(&factor, &BOUNDS_ONE, &base->between);
    else
        bounds_from_quotient(&factor, denominator_of(&base->exact), &base->exact.numerator);
    bounds_power(&out->between, &factor, magnitude_of(count));
    return value_approximate(out, true, context);
}

/* Succeeds only if y is exactly x^exponent. For an exponent p / q, it compares y^q with x^p. */
static fault check_power(const value *y, const value *x, const value *exponent,
                         row_context *context) {
    value p = {0}, q = {0};
    fraction left = {0}, right = {0};
    int64_t p_count, q_count;
    int order = 1;
    task *under = &context->under;
    fault problem = y->is_approximate || x->is_approximate
                        ? FAULT_DECLINED
                        : value_denominator(&q, exponent, context);
    if (!problem && !(problem = fraction_multiply(&p.exact, &exponent->exact, &q.exact, under)) &&
        !(problem = value_count(&p_count, &p, INT64_MIN, context)) &&
        !(problem = value_count(&q_count, &q, 1, context)) &&
        !(problem = fraction_power(&left, &y->exact, q_count, under)) &&
        !(problem = fraction_power(&right, &x->exact, p_count, under)))
        problem = fraction_compare(&order, &left, &right, under);
    value_clear(&p);
    value_clear(&q);
    fraction_clear(&left);
    fraction_clear(&right);
    return problem ? problem : order ? FAULT_DECLINED : FAULT_NONE;
}

/* Finishes `out`, whose bounds are `found` or not. It is the one that is NULL in y = x^exponent.
 * If the bounds hold a short decimal that solves the equation, it becomes that. */
static fault solve(value *out, bool found, const value *y, const value *x, const value *exponent,
                   row_context *context) {
    fault problem = FAULT_DECLINED;
    if (found && context->allows_bounds && bounds_are_in_range(&out->between) &&
        bounds_guess(&out->exact.numerator, &out->between))
        problem = check_power(y ? y : out, x, exponent ? exponent : out, context);
    if (!problem || problem == FAULT_NO_MEMORY)
        return problem;
    number_clear(&out->exact.numerator);
    return value_approximate(out, found, context);
}

fault value_power(value *out, const value *base, const value *exponent, row_context *context) {
    int64_t count;
    fault problem = value_count(&count, exponent, INT64_MIN, context);
    if (!exponent->is_approximate && problem != FAULT_OUT_OF_DOMAIN)
        return problem ? problem : whole_power(out, base, count, context);
    /* If the exponent may be whole, then with no scale the evaluator must find out, since that sets
     * the natural scale. It may pass a limit in doing so. */
    if (exponent->is_approximate && !context->has_scale &&
        !bounds_round(&EMPTY_NUMBER, &exponent->between, 0, ROUND_DOWN))
        return FAULT_DECLINED;
    if (is_one(base))
        return value_from_small(out, 1);
    if (!value_sign(base))
        return value_sign(exponent) > 0 ? FAULT_NONE : FAULT_DIVISION_BY_ZERO;
    if (value_sign(base) < 0)
        return exponent->is_approximate ? FAULT_DECLINED : FAULT_OUT_OF_DOMAIN;
    bounds x, y;
    if (!bounds_ln(&x, value_enclose(&y, base)))
        return FAULT_DECLINED;
    bounds_multiply(&x, &x, value_enclose(&y, exponent));
    return solve(out, bounds_exp(&out->between, &x), NULL, base, exponent, context);
}

fault value_sqrt(value *out, const value *x, row_context *context) {
    if (value_sign(x) <= 0)
        return value_sign(x) ? FAULT_OUT_OF_DOMAIN : FAULT_NONE;
    bounds room;
    bounds_sqrt(&out->between, value_enclose(&room, x));
    return solve(out, true, NULL, x, &HALF, context);
}

fault value_root(value *out, const value *x, const value *degree, row_context *context) {
    int64_t count;
    bool is_negative = value_sign(x) < 0;
    fault problem = value_count(&count, degree, 1, context);
    if (problem || (is_negative && count % 2 == 0))
        return problem ? problem : FAULT_OUT_OF_DOMAIN;
    /* `size` borrows x's limbs. */
    value size = *x, exponent = {.exact.numerator = NUMBER_ONE};
    size.between.negative = size.exact.numerator.negative = false;
    size.natural_scale = 0;
    number_from_word(&exponent.exact.denominator, (uint64_t)count, 0, false);
    problem = value_power(out, &size, &exponent, context);
    out->between.negative = is_negative;
    if (is_negative)
        number_negate(&out->exact.numerator);
    return problem;
}

fault value_exp(value *out, const value *x, row_context *context) {
    if (!value_sign(x))
        return value_from_small(out, 1);
    bounds room;
    return value_approximate(out, bounds_exp(&out->between, value_enclose(&room, x)), context);
}

fault value_ln(value *out, const value *x, row_context *context) {
    if (value_sign(x) <= 0)
        return FAULT_OUT_OF_DOMAIN;
    if (is_one(x))
        return FAULT_NONE;
    bounds room;
    return value_approximate(out, bounds_ln(&out->between, value_enclose(&room, x)), context);
}

fault value_log(value *out, const value *x, const value *base, row_context *context) {
    if (value_sign(x) <= 0 || value_sign(base) <= 0 || is_one(base))
        return FAULT_OUT_OF_DOMAIN;
    bounds room, above, below;
    bool found = bounds_ln(&below, value_enclose(&room, base));
    if (found && is_one(x))
        return FAULT_NONE;
    if ((found = found && bounds_ln(&above, value_enclose(&room, x))))
        bounds_divide(&out->between, &above, &below);
    return solve(out, found, x, base, NULL, context);
}
