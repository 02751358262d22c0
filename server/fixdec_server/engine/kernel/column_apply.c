/* Works one step on each row of a column or two. */
#include "column.h"
#include "exact.h"

/* Fetches a row's operands, and returns the fault of the first that is bad. */
static inline fault operands_at(number *x, number *y, const column *a, const column *b,
                                size_t row) {
    size_t i = column_index(a, row), j = column_index(b, row);
    column_get(x, a, i);
    column_get(y, b, j);
    return column_fault(a, i) ? column_fault(a, i) : column_fault(b, j);
}

/* Refuses results that are plainly too large, and announces the rest. */
static fault admit_rows(size_t *row, size_t rows, const step *how, const column *a, const column *b,
                        task *under) {
    int64_t digits = 0, pending = 0;
    fault problem = FAULT_NONE;
    for (size_t i = 0; i < rows && !problem; i++) {
        number x, y;
        plan shape = {0};
        problem = operands_at(&x, &y, a, b, i);
        if (!problem)
            problem = step_plan(&shape, how, &x, &y, under->max_digits);
        if (problem && !is_row_fault(problem)) {
            *row = i;
            return problem;
        }
        digits += shape.digits;
        problem =
            digits > under->max_total ? FAULT_TOTAL_TOO_LARGE : task_progress(under, &pending, 0);
    }
    return problem ? problem : task_admit(under, a->digits + b->digits + digits);
}

/* Sets a row of the results and, if there are any, of the remainders. Counts their digits. */
static fault apply_to_row(column *results, column *remainders, int64_t *digits, size_t row,
                          const step *how, const number *x, const number *y, task *under) {
    answer found = EMPTY_ANSWER;
    fault problem = step_apply(&found, how, x, y, under);
    if (!problem) {
        *digits = number_written_digits(&found.result);
        problem = column_set(results, row, &found.result, found.inexact);
    }
    if (!problem && remainders) {
        *digits += number_written_digits(&found.remainder);
        problem = column_set(remainders, row, &found.remainder, false);
    }
    answer_clear(&found);
    return problem;
}

fault column_apply(column *results, column *remainders, size_t *row, const step *how,
                   const column *a, const column *b, task *under) {
    size_t rows = a->rows == 1 ? b->rows : a->rows;
    if (how->kind != OPERATION_DIV_MOD)
        remainders = NULL;
    fault problem = admit_rows(row, rows, how, a, b, under);
    if (!problem)
        problem = column_reserve(results, rows);
    if (!problem && remainders)
        problem = column_reserve(remainders, rows);

    int64_t total = 0, pending = 0;
    for (size_t i = 0; i < rows && !problem; i++) {
        number x, y;
        int64_t digits = 0;
        problem = operands_at(&x, &y, a, b, i);
        if (!problem)
            problem = apply_to_row(results, remainders, &digits, i, how, &x, &y, under);
        if (is_row_fault(problem)) {
            column_set_bad(results, i, problem);
            if (remainders)
                column_set_bad(remainders, i, problem);
        } else if (problem) {
            *row = i;
            return problem;
        }
        total += digits;
        if (total > under->max_total)
            return FAULT_TOTAL_TOO_LARGE;
        problem =
            task_progress(under, &pending, digits + LIMB_DIGITS * ((int64_t)x.count + y.count));
    }
    if (problem)
        return problem;
    column_seal(results, rows);
    if (remainders)
        column_seal(remainders, rows);
    return task_admit(under, total);
}

static fault trim_row(column *out, const column *values, size_t row) {
    int tag = column_tag(values, row);
    bool inexact = values->tags[row] & TAG_INEXACT;
    if (tag == TAG_LONG) {
        const number *x = &values->longs[row];
        number trimmed = EMPTY_NUMBER;
        int64_t scale = x->count ? x->places - number_trailing_zeros(x) : 0;
        fault problem = rescale(&trimmed, &inexact, x, scale, ROUND_DOWN);
        return problem ? problem : column_set(out, row, &trimmed, inexact);
    }
    int64_t coefficient = values->coefficients[row];
    for (; tag && tag < TAG_LONG && coefficient % 10 == 0; tag--)
        coefficient /= 10;
    column_set_short(out, row, coefficient, tag + inexact * TAG_INEXACT);
    return FAULT_NONE;
}

fault column_trim(column *out, const column *values, task *under) {
    fault problem = task_admit(under, 2 * values->digits);
    if (!problem)
        problem = column_reserve(out, values->rows);
    int64_t pending = 0;
    for (size_t row = 0; row < values->rows && !problem; row++) {
        problem = trim_row(out, values, row);
        if (!problem)
            problem = task_progress(under, &pending, 0);
    }
    if (!problem)
        column_seal(out, values->rows);
    return problem;
}
