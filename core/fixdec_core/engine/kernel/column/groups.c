/* Makes one value of each group of rows, and spreads such values over rows again. */
#include "column.h"

/* Working on a group takes the memory of about this many digits. */
#define DIGITS_A_GROUP 12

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
            column_set_short(out, i, column_coefficient(values, row), column_tag(values, row));
            continue;
        }
        number x, copy = EMPTY_NUMBER;
        column_get(&x, values, row);
        if (!(problem = number_align(&copy, &x, x.places, 0)) &&
            !(problem = column_set(out, i, &copy, false)))
            problem = task_progress(under, &pending, number_precision(&x));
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

static fault find_multiples(column *out, const column *values, grouping groups, task *under) {
    number *multiples = memory_take(groups.count * sizeof(number));
    if (!multiples)
        return FAULT_NO_MEMORY;
    for (size_t group = 0; group < groups.count; group++)
        multiples[group] = NUMBER_ONE;
    int64_t pending = 0;
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        number x, *multiple = &multiples[group_of(groups, row)];
        column_get(&x, values, row);
        if (number_sign(&x) > 0 && !(problem = take_into_multiple(multiple, &x, under)))
            problem = task_progress(under, &pending, 10 * number_precision(multiple));
    }
    for (size_t group = 0; group < groups.count; group++) {
        if (!problem)
            problem = column_set(out, group, &multiples[group], false);
        number_clear(&multiples[group]);
    }
    memory_release(multiples);
    return problem;
}

fault column_fold(column *out, fold kind, const column *values, grouping groups, task *under) {
    fault problem = task_admit(under, values->most_digits + DIGITS_A_GROUP * (int64_t)groups.count);
    if (problem)
        return problem;
    if (kind == FOLD_MIN || kind == FOLD_MAX)
        return choose(out, kind == FOLD_MAX ? 1 : -1, values, groups, under);
    if (!(problem = column_reserve(out, groups.count)) &&
        !(problem = (kind == FOLD_SUM ? column_total : find_multiples)(out, values, groups, under)))
        column_seal(out, groups.count);
    return problem;
}
