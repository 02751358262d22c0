#include "calculation.h"

static int64_t natural_scale(operation kind, const number *a, const number *b) {
    switch (kind) {
    case OPERATION_ADD:
    case OPERATION_SUB:
        return larger(number_scale(a), number_scale(b));
    case OPERATION_MUL:
        return number_scale(a) + number_scale(b);
    case OPERATION_DIV:
        return larger(0, number_scale(a) - number_scale(b));
    default:
        return 0;
    }
}

static int64_t least_magnitude(operation kind, const number *a, const number *b) {
    if (kind == OPERATION_ADD || kind == OPERATION_SUB || !a->count)
        return 0;
    if (kind == OPERATION_ROUND)
        return number_magnitude(a);
    if (kind == OPERATION_MUL)
        return b->count ? number_magnitude(a) + number_magnitude(b) - 1 : 0;
    return number_magnitude(a) - number_magnitude(b);
}

fault calculation_plan(plan *out, const calculation *how, const number *a, const number *b,
                       int64_t max_digits) {
    if ((how->kind == OPERATION_DIV || how->kind == OPERATION_DIV_MOD) && !b->count)
        return FAULT_DIVISION_BY_ZERO;
    int64_t scale = how->has_scale ? how->scale : natural_scale(how->kind, a, b);

    int64_t whole = least_magnitude(how->kind, a, b);
    bool may_round_to_zero = whole <= -scale;
    int64_t digits = (may_round_to_zero ? 1 : larger(1, whole)) + larger(0, scale);

    int64_t remainder_scale = 0, remainder_digits = 0;
    if (how->kind == OPERATION_DIV_MOD) {
        remainder_scale = larger(number_scale(a), larger(0, scale) + number_scale(b));
        remainder_digits = 1 + remainder_scale;
    }
    *out = (plan){scale, remainder_scale, digits + remainder_digits};
    return larger(digits, remainder_digits) > max_digits ? FAULT_RESULT_TOO_LARGE : FAULT_NONE;
}

static fault apply_to_limbs(answer *out, const calculation *how, const plan *shape, const number *a,
                            const number *b, task *under) {
    fault problem = FAULT_NONE;
    switch (how->kind) {
    case OPERATION_ADD:
    case OPERATION_SUB:
        problem = exact_sum(&out->result, a, b, how->kind == OPERATION_SUB);
        break;
    case OPERATION_MUL:
        problem = exact_product(&out->result, a, b, &under->cancel);
        break;
    case OPERATION_ROUND:
        return rescale(&out->result, &out->inexact, a, shape->scale, how->mode);
    case OPERATION_DIV:
        if (!how->has_scale)
            return quotient_exact(out, a, b, shape->scale, under);
        return quotient_rounded(out, a, b, shape->scale, how->mode, false, under);
    case OPERATION_DIV_MOD:
        problem = quotient_rounded(out, a, b, shape->scale, how->mode, true, under);
        return problem ? problem
                       : rescale_in_place(&out->remainder, &out->inexact, shape->remainder_scale,
                                          ROUND_DOWN);
    }
    return problem ? problem
                   : rescale_in_place(&out->result, &out->inexact, shape->scale, how->mode);
}

fault calculation_apply(answer *out, const calculation *how, const number *a, const number *b,
                        task *under) {
    plan shape;
    fault problem = calculation_plan(&shape, how, a, b, under->max_digits);
    if (!problem)
        problem = task_admit(under, number_digits(a) + number_digits(b) + shape.digits);
    if (!problem && !word_apply(out, how, &shape, a, b))
        problem = apply_to_limbs(out, how, &shape, a, b, under);
    if (problem)
        return problem;
    if (out->inexact && how->mode == ROUND_UNNECESSARY)
        return FAULT_ROUNDING_NECESSARY;
    int64_t digits =
        larger(number_written_digits(&out->result), number_written_digits(&out->remainder));
    return digits > under->max_digits ? FAULT_RESULT_TOO_LARGE : FAULT_NONE;
}
