#include "value.h"

/* Counts stay below 2^40, as bounds_power needs. */
#define COUNT_DIGITS 12
/* Past this length, Euclid's algorithm costs more than asking the fallback. */
#define CANCELLED_DIGITS 80
/* On operands with more limbs than this in all, exact arithmetic costs more than bounds do. */
#define CHEAP_LIMBS 12

const bounds *value_enclose(bounds *room, const value *x) {
    if (x->is_approximate)
        return &x->between;
    if (is_decimal(&x->exact))
        bounds_from(room, &x->exact.numerator);
    else
        bounds_from_quotient(room, &x->exact.numerator, &x->exact.denominator);
    return room;
}

fault value_approximate(value *out, bool found, row_context *context) {
    out->is_approximate = context->used_bounds = true;
    bool is_usable = found && context->allows_bounds && bounds_are_in_range(&out->between);
    return is_usable ? FAULT_NONE : FAULT_DECLINED;
}

fault value_count(int64_t *count, const value *x, int64_t least, row_context *context) {
    if (x->is_approximate)
        return FAULT_DECLINED;
    answer found = EMPTY_ANSWER;
    const number *whole = &x->exact.numerator;
    fault problem = FAULT_NONE;
    if (whole->places || !is_decimal(&x->exact)) {
        problem = fraction_round(&found, &x->exact, 0, ROUND_DOWN, &context->under);
        whole = &found.result;
    }
    if (!problem && number_magnitude(whole) > COUNT_DIGITS)
        problem = FAULT_DECLINED;
    *count = problem ? 0 : number_sign(whole) * (int64_t)number_word(whole);
    if (!problem && (found.inexact || *count < least))
        problem = FAULT_OUT_OF_DOMAIN;
    answer_clear(&found);
    return problem;
}

fault value_copy(value *out, const value *x) {
    out->natural_scale = x->natural_scale;
    out->is_approximate = x->is_approximate;
    if (x->is_approximate)
        out->between = x->between;
    return fraction_copy(&out->exact, &x->exact);
}

fault value_negate(value *out, const value *x) {
    fault problem = value_copy(out, x);
    if (out->is_approximate)
        out->between.negative = !out->between.negative;
    number_negate(&out->exact.numerator);
    return problem;
}

static inline bool are_exact(const value *a, const value *b) {
    return !a->is_approximate && !b->is_approximate;
}

/* Tells whether to work an operation exactly. The terms of a long chain would otherwise keep
 * growing, though bounds nearly always settle its answer. */
static inline bool stays_exact(const value *a, const value *b, row_context *context) {
    if (!are_exact(a, b))
        return false;
    uint32_t limbs = a->exact.numerator.count + a->exact.denominator.count +
                     b->exact.numerator.count + b->exact.denominator.count;
    if (limbs <= CHEAP_LIMBS || context->writes_out || !value_sign(a) || !value_sign(b))
        return true;
    context->could_write_out = true;
    return false;
}

fault value_combine(value *out, operation kind, const value *a, const value *b,
                    row_context *context) {
    out->natural_scale = larger(a->natural_scale, b->natural_scale);
    if (kind == OPERATION_DIV_MOD ? are_exact(a, b) : stays_exact(a, b, context))
        return fraction_combine(&out->exact, kind, &a->exact, &b->exact, &context->under);
    if (kind == OPERATION_DIV_MOD)
        return FAULT_DECLINED;
    if (!value_sign(b))
        return value_copy(out, a);
    if (!value_sign(a))
        return kind == OPERATION_SUB ? value_negate(out, b) : value_copy(out, b);
    bounds x, y = *value_enclose(&x, b);
    y.negative ^= kind == OPERATION_SUB;
    return value_approximate(out, bounds_add(&out->between, value_enclose(&x, a), &y), context);
}

fault value_multiply(value *out, const value *a, const value *b, row_context *context) {
    out->natural_scale = a->natural_scale + b->natural_scale;
    if (stays_exact(a, b, context))
        return fraction_multiply(&out->exact, &a->exact, &b->exact, &context->under);
    if (!value_sign(a) || !value_sign(b))
        return FAULT_NONE;
    bounds x, y;
    bounds_multiply(&out->between, value_enclose(&x, a), value_enclose(&y, b));
    return value_approximate(out, true, context);
}

fault value_divide(value *out, const value *a, const value *b, row_context *context) {
    out->natural_scale = larger(0, a->natural_scale - b->natural_scale);
    if (stays_exact(a, b, context))
        return fraction_divide(&out->exact, &a->exact, &b->exact, &context->under);
    if (!value_sign(b))
        return FAULT_DIVISION_BY_ZERO;
    if (!value_sign(a))
        return FAULT_NONE;
    bounds x, y;
    bounds_divide(&out->between, value_enclose(&x, a), value_enclose(&y, b));
    return value_approximate(out, true, context);
}

fault value_compare(int *order, const value *a, const value *b, row_context *context) {
    if (are_exact(a, b))
        return fraction_compare(order, &a->exact, &b->exact, &context->under);
    if (!value_sign(a) || !value_sign(b)) {
        *order = value_sign(a) - value_sign(b);
        return FAULT_NONE;
    }
    bounds x, y;
    bool is_settled = bounds_compare(order, value_enclose(&x, a), value_enclose(&y, b));
    return is_settled ? FAULT_NONE : FAULT_DECLINED;
}

fault value_round(answer *out, const value *x, int64_t scale, rounding mode, row_context *context) {
    if (magnitude_of(scale) > (uint64_t)context->under.max_digits)
        return FAULT_DECLINED;
    if (!x->is_approximate)
        return fraction_round(out, &x->exact, scale, mode, &context->under);
    out->inexact = true;
    return bounds_round(&out->result, &x->between, scale, mode) ? FAULT_NONE : FAULT_DECLINED;
}

fault value_magnitude(int64_t *out, const value *x, row_context *context) {
    *out = number_magnitude(&x->exact.numerator);
    if (!x->is_approximate && is_decimal(&x->exact))
        return FAULT_NONE;
    /* Cutting off all but the first few digits keeps the magnitude. */
    int64_t rough = x->is_approximate ? bounds_rough_magnitude(&x->between)
                                      : *out - number_magnitude(&x->exact.denominator);
    answer cut = EMPTY_ANSWER;
    fault problem = value_round(&cut, x, 8 - rough, ROUND_DOWN, context);
    *out = number_magnitude(&cut.result);
    answer_clear(&cut);
    return problem;
}

fault value_denominator(value *out, const value *x, row_context *context) {
    const number *numerator = &x->exact.numerator, *denominator = denominator_of(&x->exact);
    if (x->is_approximate ||
        number_digits(denominator) + number_scale(numerator) > CANCELLED_DIGITS)
        return FAULT_DECLINED;
    return missing_factor(&out->exact.numerator, numerator, denominator, &context->under);
}

fault value_between(value *out, const value *low, const value *high, row_context *context) {
    int order;
    fault problem = value_compare(&order, low, high, context);
    if (problem || !order)
        return problem ? problem : value_copy(out, low);
    if (value_sign(low) != value_sign(high))
        return FAULT_DECLINED;
    bounds x, y;
    const bounds *inner = value_enclose(&x, value_sign(low) > 0 ? low : high);
    const bounds *outer = value_enclose(&y, value_sign(low) > 0 ? high : low);
    out->between = (bounds){inner->low, outer->high, inner->negative};
    return value_approximate(out, order < 0, context);
}
