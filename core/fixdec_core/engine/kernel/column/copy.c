/* Copies a column's rows: chosen ones, or all without their trailing fraction zeros. */
#include "column.h"

static inline fault copy_row(column *out, size_t at, const column *values, size_t row, bool trims,
                             task *under) {
    int tag = column_tag(values, row);
    bool inexact = trims && column_is_inexact(values, row);
    if (tag != TAG_LONG) {
        int64_t coefficient = column_coefficient(values, row);
        for (; trims && tag && tag < TAG_LONG && coefficient % 10 == 0; tag--)
            coefficient /= 10;
        column_set_short(out, at, coefficient, tag + inexact * TAG_INEXACT);
        return task_progress(under, 0);
    }
    number x, copy = EMPTY_NUMBER;
    column_get(&x, values, row);
    int64_t scale = !trims ? x.places : x.count ? x.places - number_trailing_zeros(&x) : 0;
    fault problem = rescale(&copy, &inexact, &x, scale, ROUND_DOWN);
    if (!problem)
        problem = column_set(out, at, &copy, inexact);
    return problem ? problem : task_progress(under, number_precision(&x));
}

fault column_trim(column *out, const column *values, task *under) {
    fault problem = column_reserve(out, values->rows, 2 * values->most_digits, under);
    for (size_t row = 0; row < values->rows && !problem; row++)
        problem = copy_row(out, row, values, row, true, under);
    return problem;
}

fault column_take(column *out, const column *values, const int32_t *rows, size_t count,
                  task *under) {
    int64_t digits = (int64_t)count;
    for (size_t i = 0; values->longs && i < count; i++)
        if (column_tag(values, (size_t)rows[i]) == TAG_LONG)
            digits += number_written_digits(&values->longs[rows[i]]) - 1;
    fault problem = digits > under->max_total ? FAULT_TOTAL_TOO_LARGE
                                              : column_reserve(out, count, digits, under);
    for (size_t i = 0; i < count && !problem; i++)
        problem = copy_row(out, i, values, (size_t)rows[i], false, under);
    return problem;
}
