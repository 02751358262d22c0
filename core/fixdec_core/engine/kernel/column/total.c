/* Sums a column in time that follows its digits, however far apart their places are. */
#include <string.h>

#include "../decimal/exact.h"
#include "column.h"

/* Adds x's magnitude to a running sum with `places`, touching only the limbs that change. */
static fault accumulate(limb *sum, int64_t places, const number *x) {
    int64_t zeros = places - x->places;
    number aligned = EMPTY_NUMBER;
    fault problem = FAULT_NONE;
    if (zeros % LIMB_DIGITS) {
        problem = number_align(&aligned, x, x->places + zeros % LIMB_DIGITS, 0);
        x = &aligned;
    }
    if (!problem) {
        sum += zeros / LIMB_DIGITS;
        limb carry = limbs_add(sum, sum, x->count, number_limbs(x), x->count);
        for (sum += x->count; carry; sum++) {
            carry = ++*sum == LIMB_BASE;
            if (carry)
                *sum = 0;
        }
    }
    number_clear(&aligned);
    return problem;
}

/* Gains and losses are kept apart: a sum that only grows carries rarely, whatever the values. */
static fault sum_by_sign(number sums[2], const column *values, task *under) {
    enum {
        CARRY_LIMBS = 4
    };
    summary sizes = {0};
    column_summarise(&sizes, values);
    size_t count = (size_t)(sizes.magnitude + sizes.scale) / LIMB_DIGITS + CARRY_LIMBS;
    limb *limbs[2];
    for (int negative = 0; negative < 2; negative++) {
        limbs[negative] = number_reserve(&sums[negative], count);
        if (!limbs[negative])
            return FAULT_NO_MEMORY;
        memset(limbs[negative], 0, count * sizeof(limb));
    }

    int64_t pending = 0;
    for (size_t row = 0; row < values->rows; row++) {
        number x;
        column_get(&x, values, row);
        fault problem = x.count ? accumulate(limbs[x.negative], sizes.scale, &x) : FAULT_NONE;
        if (!problem)
            problem = task_progress(under, &pending, (int64_t)x.count * LIMB_DIGITS);
        if (problem)
            return problem;
    }
    for (int negative = 0; negative < 2; negative++)
        number_seal(&sums[negative], count, sizes.scale, negative);
    return FAULT_NONE;
}

fault column_total(answer *out, const column *values, calculation how, task *under) {
    if (!how.has_scale)
        how.scale = values->written_scale;
    how.has_scale = true;
    how.kind = OPERATION_ADD;

    number sums[2] = {EMPTY_NUMBER, EMPTY_NUMBER};
    plan shape;
    fault problem = calculation_plan(&shape, &how, &sums[0], &sums[1], under->max_digits);
    if (!problem)
        problem = task_admit(under, values->most_digits + shape.digits);
    if (!problem)
        problem = sum_by_sign(sums, values, under);
    if (!problem)
        problem = calculation_apply(out, &how, &sums[0], &sums[1], under);
    number_clear(&sums[0]);
    number_clear(&sums[1]);
    return problem;
}
