/* Powers, roots, exponentials and logarithms of a row's values.
 *
 * The commonest rational cases, such as exp(0), are found here. Any other is enclosed as if it
 * were irrational. That is safe, since bounds only answer where the value is off every boundary.
 */
#include <math.h>

#include "value.h"

static bool is_one(const value *x) {
    return number_compare(&x->exact.numerator, denominator_of(&x->exact)) == 0;
}

static fault whole_power(value *out, const value *base, int64_t count, row_context *context) {
    out->natural_scale = larger(0, count) * base->natural_scale;
    /* With no scale, the evaluator may have to write the base out, and may find it too long. */
    if (!count && base->is_approximate && !context->has_scale)
        return FAULT_DECLINED;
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
        if (least <= context->power_digits &&
            magnitude_of(count) <= (uint64_t)context->power_digits)
            return fraction_power(&out->exact, exact, count, &context->under);
        context->could_write_power |= least <= context->under.max_digits;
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

fault value_power(value *out, const value *base, const value *exponent, row_context *context) {
    int64_t count;
    bool is_whole;
    fault problem = value_count(&count, &is_whole, exponent, context);
    if (problem || is_whole)
        return problem ? problem : whole_power(out, base, count, context);
    /* An approximate exponent may be whole. With no scale the evaluator must find out, since that
     * sets the natural scale, and it may pass a limit in doing so. */
    if (exponent->is_approximate && !context->has_scale)
        return FAULT_DECLINED;
    if (is_one(base) && context->has_scale)
        return value_from_small(out, 1);
    if (value_sign(base) <= 0)
        return FAULT_DECLINED;
    bounds x, y;
    if (!bounds_ln(&x, value_enclose(&y, base)))
        return FAULT_DECLINED;
    bounds_multiply(&x, &x, value_enclose(&y, exponent));
    return value_approximate(out, bounds_exp(&out->between, &x), context);
}

/* Finds the root of a positive decimal of up to 18 digits that is a square. */
static bool find_exact_root(number *out, const fraction *x) {
    const number *square = &x->numerator;
    if (!is_decimal(x) || square->count > 2)
        return false;
    int64_t odd = square->places & 1;
    uint64_t digits = number_word(square) * (odd ? 10 : 1);
    uint64_t root = (uint32_t)(sqrt((double)digits) + 0.5);
    if (root * root != digits)
        return false;
    number_from_word(out, root, (square->places + odd) / 2, false);
    return true;
}

fault value_sqrt(value *out, const value *x, row_context *context) {
    if (value_sign(x) <= 0)
        return value_sign(x) ? FAULT_OUT_OF_DOMAIN : FAULT_NONE;
    if (!x->is_approximate && find_exact_root(&out->exact.numerator, &x->exact))
        return FAULT_NONE;
    bounds room;
    bounds_sqrt(&out->between, value_enclose(&room, x));
    return value_approximate(out, true, context);
}

fault value_root(value *out, const value *x, const value *degree, row_context *context) {
    int64_t count;
    bool is_whole;
    if (value_count(&count, &is_whole, degree, context) == FAULT_NO_MEMORY)
        return FAULT_NO_MEMORY;
    if (!is_whole || count < 1 || !value_sign(x) || (value_sign(x) < 0 && count % 2 == 0))
        return FAULT_DECLINED;
    bounds room, size = *value_enclose(&room, x), exponent;
    size.negative = false;
    if (!bounds_ln(&exponent, &size))
        return FAULT_DECLINED;
    bounds_divide(&exponent, &exponent, value_enclose(&room, degree));
    bool found = bounds_exp(&out->between, &exponent);
    out->between.negative = value_sign(x) < 0;
    return value_approximate(out, found, context);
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
    if (value_sign(x) <= 0 || value_sign(base) <= 0)
        return FAULT_OUT_OF_DOMAIN;
    bounds room, above, below;
    bool found =
        bounds_ln(&above, value_enclose(&room, x)) && bounds_ln(&below, value_enclose(&room, base));
    if (found)
        bounds_divide(&out->between, &above, &below);
    return value_approximate(out, found, context);
}
