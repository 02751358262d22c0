/* Makes one value of each group of rows, and spreads such values over rows again. */
#include <string.h>

#include "../decimal/exact.h"
#include "../decimal/quotient.h"
#include "column.h"

__extension__ typedef __int128 signed_wide;

fault column_take(column *out, const column *values, const int32_t *rows, size_t count,
                  task *under) {
    int64_t digits = (int64_t)count, pending = 0;
    for (size_t i = 0; values->longs && i < count; i++)
        if (column_tag(values, (size_t)rows[i]) == TAG_LONG)
            digits += number_written_digits(&values->longs[rows[i]]) - 1;
    fault problem = digits > under->max_total ? FAULT_TOTAL_TOO_LARGE : task_admit(under, digits);
    if (!problem)
        problem = column_reserve(out, count);
    for (size_t i = 0; i < count && !problem; i++) {
        size_t row = (size_t)rows[i];
        if (column_tag(values, row) != TAG_LONG) {
            column_set_short(out, i, values->coefficients[row], column_tag(values, row));
            continue;
        }
        number copy = EMPTY_NUMBER;
        const number *x = &values->longs[row];
        if (!(problem = number_align(&copy, x, x->places, 0)) &&
            !(problem = column_set(out, i, &copy, false)))
            problem = task_progress(under, &pending, number_precision(x));
    }
    if (!problem)
        column_seal(out, count);
    return problem;
}

static fault choose(column *out, int side, const column *values, grouping groups, task *under) {
    int32_t *best = memory_take(groups.count * sizeof(int32_t));
    if (!best)
        return FAULT_NO_MEMORY;
    memset(best, 0, groups.count * sizeof(int32_t));
    for (size_t row = values->rows; row--;)
        best[group_of(groups, row)] = (int32_t)row;
    int64_t pending = 0;
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        int32_t *own = &best[group_of(groups, row)];
        if (column_compare(values, row, (size_t)*own) == side)
            *own = (int32_t)row;
        problem = task_progress(under, &pending, 0);
    }
    if (!problem)
        problem = column_take(out, values, best, groups.count, under);
    memory_release(best);
    return problem;
}

/* Holds a group's value so far. A sum is `value` plus `units`, in which its short rows are added.
 */
typedef struct {
    signed_wide units;
    int64_t scale;
    number value;
} accumulator;

static fault add_to(number *sum, const number *x) {
    number before = *sum;
    *sum = EMPTY_NUMBER;
    fault problem = exact_sum(sum, &before, x, false);
    number_clear(&before);
    return problem;
}

/* Moves the units, which have that many places, into the value. */
static fault settle_units(accumulator *own, int places) {
    number x = EMPTY_NUMBER;
    size_t count = 0;
    for (signed_wide rest = own->units; rest; rest /= LIMB_BASE)
        x.local[count++] = (limb)magnitude_of((int64_t)(rest % LIMB_BASE));
    number_seal(&x, count, places, own->units < 0);
    own->units = 0;
    return add_to(&own->value, &x);
}

static fault add_rows(accumulator *sums, const column *values, grouping groups, task *under) {
    int places = values->written_scale < SHORT_DIGITS ? (int)values->written_scale : SHORT_DIGITS;
    int64_t pending = 0;
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        accumulator *own = &sums[group_of(groups, row)];
        int tag = column_tag(values, row);
        if (tag < TAG_LONG) {
            own->scale = larger(own->scale, tag);
            own->units +=
                (signed_wide)values->coefficients[row] * (int64_t)POWERS_OF_TEN[places - tag];
            /* A term is under 2^120, so units that are kept under 2^126 cannot overflow. */
            if (magnitude_of((int64_t)(own->units >> 64)) >> 62)
                problem = settle_units(own, places);
        } else if (tag == TAG_LONG) {
            own->scale = larger(own->scale, values->longs[row].places);
            if (!(problem = add_to(&own->value, &values->longs[row])))
                problem = task_progress(under, &pending, number_precision(&own->value));
        }
    }
    for (accumulator *own = sums; own < sums + groups.count && !problem; own++)
        if (!(problem = settle_units(own, places)) &&
            !(problem = task_progress(under, &pending, own->scale)))
            problem = number_magnitude(&own->value) + own->scale > under->max_digits
                          ? FAULT_RESULT_TOO_LARGE
                          : rescale_exactly(&own->value, own->scale);
    return problem;
}

static fault take_into_multiple(number *multiple, const number *x, task *under) {
    number divisor = EMPTY_NUMBER;
    answer factor = EMPTY_ANSWER, product = EMPTY_ANSWER;
    fault problem = greatest_common_divisor(&divisor, multiple, x, under);
    if (!problem && number_compare(&divisor, x)) {
        calculation how = {OPERATION_DIV, ROUND_DOWN, true, 0};
        problem = calculation_apply(&factor, &how, x, &divisor, under);
        how.kind = OPERATION_MUL;
        if (!problem)
            problem = calculation_apply(&product, &how, multiple, &factor.result, under);
        number_clear(multiple);
        *multiple = product.result;
    }
    number_clear(&divisor);
    answer_clear(&factor);
    return problem;
}

static fault find_multiples(accumulator *multiples, const column *values, grouping groups,
                            task *under) {
    for (size_t group = 0; group < groups.count; group++)
        multiples[group].value = NUMBER_ONE;
    int64_t pending = 0;
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        number x, *multiple = &multiples[group_of(groups, row)].value;
        column_get(&x, values, row);
        if (number_sign(&x) > 0 && !(problem = take_into_multiple(multiple, &x, under)))
            problem = task_progress(under, &pending, 10 * number_precision(multiple));
    }
    return problem;
}

fault column_fold(column *out, fold kind, const column *values, grouping groups, task *under) {
    enum {
        DIGITS_A_GROUP = 12
    };
    fault problem = task_admit(under, values->most_digits + DIGITS_A_GROUP * (int64_t)groups.count);
    if (problem)
        return problem;
    if (kind == FOLD_MIN || kind == FOLD_MAX)
        return choose(out, kind == FOLD_MAX ? 1 : -1, values, groups, under);
    if ((problem = column_reserve(out, groups.count)))
        return problem;
    accumulator *all = memory_take(groups.count * sizeof(accumulator));
    if (!all)
        return FAULT_NO_MEMORY;
    memset(all, 0, groups.count * sizeof(accumulator));
    problem = (kind == FOLD_SUM ? add_rows : find_multiples)(all, values, groups, under);
    for (size_t group = 0; group < groups.count; group++) {
        if (!problem)
            problem = column_set(out, group, &all[group].value, false);
        number_clear(&all[group].value);
    }
    if (!problem)
        column_seal(out, groups.count);
    memory_release(all);
    return problem;
}
