/* Makes one value of each group of a column's rows.
 *
 * A sum takes time that follows its digits, however far apart their places are. Rows that fit a
 * word are added in 128 bits. The rest are put off, and then added from the shortest up, so that
 * one long value does not lengthen every addition.
 */
#include "block.h"

/* Working on a group takes the memory of about this many digits. */
#define DIGITS_A_GROUP 12

/* A group's value is its units, which have the scale of the column's blocks, plus the rest. */
typedef struct {
    signed_wide units;
    int64_t written_scale;
    number rest;
} accumulator;

static inline bool add_units(accumulator *own, signed_wide term) {
    signed_wide sum;
    if (__builtin_add_overflow(own->units, term, &sum))
        return false;
    own->units = sum;
    return true;
}

/* Appends the rows that it puts off to `later`, and returns the new end of that list. */
static size_t *add_block(accumulator *all, size_t *later, const column *values, grouping groups,
                         size_t start) {
    size_t count = block_rows(start, values->rows);
    COLUMN_BLOCK(block);
    column_load(&block, values, start, count);
    int64_t unit = (int64_t)POWERS_OF_TEN[column_block_scale(values) - block.scale];
    if (!groups.of_row && !memchr(block.misfits, 1, count)) {
        signed_wide sum = 0;
        for (size_t i = 0; i < count; i++)
            sum += block.coefficients[i];
        all->written_scale = values->written_scale;
        if (sum == (int64_t)sum && add_units(all, sum * unit))
            return later;
    }
    for (size_t i = 0; i < count; i++) {
        accumulator *own = &all[group_of(groups, start + i)];
        if (block.misfits[i] || !add_units(own, (signed_wide)block.coefficients[i] * unit))
            *later++ = start + i;
        else
            own->written_scale = larger(own->written_scale, block.own_scales[i]);
    }
    return later;
}

static fault add_rest(accumulator *own, const number *x) {
    own->written_scale = larger(own->written_scale, x->places);
    number before = own->rest;
    own->rest = EMPTY_NUMBER;
    fault problem = exact_sum(&own->rest, &before, x, false);
    number_clear(&before);
    return problem;
}

static fault add_rows(accumulator *all, const column *values, grouping groups, task *under) {
    size_t *later = memory_take(values->rows * sizeof(size_t)), *end = later;
    fault problem = later ? FAULT_NONE : FAULT_NO_MEMORY;
    for (size_t start = 0; start < values->rows && !problem; start += BLOCK_ROWS) {
        end = add_block(all, end, values, groups, start);
        problem = task_progress(under, BLOCK_ROWS * SHORT_DIGITS);
    }
    /* Each pass takes rows up to four times as long as the last one did. */
    for (int64_t most_digits = 100; end != later && !problem; most_digits *= 4) {
        size_t *kept = later;
        for (size_t *row = later; row < end && !problem; row++) {
            number x;
            column_get(&x, values, *row);
            if (number_digits(&x) > most_digits)
                *kept++ = *row;
            else if (!(problem = add_rest(&all[group_of(groups, *row)], &x)))
                problem = task_progress(under, most_digits);
        }
        end = kept;
    }
    memory_release(later);
    return problem;
}

static fault take_into_multiple(number *multiple, const number *x, task *under) {
    number before = *multiple, factor = EMPTY_NUMBER;
    *multiple = EMPTY_NUMBER;
    fault problem = missing_factor(&factor, &before, x, under);
    if (!problem)
        problem = calculate_exactly(multiple, OPERATION_MUL, &before, &factor, under);
    number_clear(&before);
    number_clear(&factor);
    return problem ? problem : task_progress(under, 10 * number_precision(multiple));
}

static fault find_multiples(accumulator *all, const column *values, grouping groups, task *under) {
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        number x;
        column_get(&x, values, row);
        if (number_sign(&x) > 0)
            problem = take_into_multiple(&all[group_of(groups, row)].rest, &x, under);
    }
    return problem;
}

static fault set_total(column *out, size_t group, const accumulator *own, int unit_scale,
                       int64_t *digits, task *under) {
    number units = EMPTY_NUMBER;
    wide size = own->units < 0 ? -(wide)own->units : (wide)own->units;
    number_from_wide(&units, size, unit_scale, own->units < 0);
    calculation how = {OPERATION_ADD, ROUND_DOWN, true, own->written_scale};
    answer found = EMPTY_ANSWER;
    fault problem = calculation_apply(&found, &how, &own->rest, &units, under);
    *digits += number_written_digits(&found.result);
    if (!problem)
        problem = column_set(out, group, &found.result, false);
    answer_clear(&found);
    return problem ? problem : task_admit_results(under, *digits);
}

static fault choose(column *out, int side, const column *values, grouping groups, task *under) {
    int32_t *best = memory_take(groups.count * sizeof(int32_t));
    if (!best)
        return FAULT_NO_MEMORY;
    memset(best, 0, groups.count * sizeof(int32_t));
    for (size_t row = values->rows; row--;)
        best[group_of(groups, row)] = (int32_t)row;
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        int32_t *own = &best[group_of(groups, row)];
        if (column_compare(values, row, (size_t)*own) == side)
            *own = (int32_t)row;
        problem = task_progress(under, 0);
    }
    if (!problem)
        problem = column_take(out, values, best, groups.count, under);
    memory_release(best);
    return problem;
}

fault column_fold(column *out, fold kind, const column *values, grouping groups, task *under) {
    fault problem = task_admit(under, values->most_digits + DIGITS_A_GROUP * (int64_t)groups.count);
    if (problem)
        return problem;
    if (kind == FOLD_MIN || kind == FOLD_MAX)
        return choose(out, kind == FOLD_MAX ? 1 : -1, values, groups, under);
    accumulator *all = memory_take(groups.count * sizeof(accumulator));
    if (!all)
        return FAULT_NO_MEMORY;
    for (size_t i = 0; i < groups.count; i++)
        all[i] = (accumulator){.rest = kind == FOLD_SUM ? EMPTY_NUMBER : NUMBER_ONE};
    if (!(problem = column_reserve(out, groups.count, 0, under)))
        problem = (kind == FOLD_SUM ? add_rows : find_multiples)(all, values, groups, under);
    int64_t digits = 0;
    for (size_t i = 0; i < groups.count; number_clear(&all[i++].rest))
        if (!problem &&
            !(problem = set_total(out, i, &all[i], column_block_scale(values), &digits, under)))
            problem = task_progress(under, all[i].written_scale);
    memory_release(all);
    return problem;
}
