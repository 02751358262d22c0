#include "column.h"

static fault trim_row(column *out, const column *values, size_t row) {
    int tag = column_tag(values, row);
    bool inexact = column_is_inexact(values, row);
    if (tag == TAG_LONG) {
        number x, trimmed = EMPTY_NUMBER;
        column_get(&x, values, row);
        int64_t scale = x.count ? x.places - number_trailing_zeros(&x) : 0;
        fault problem = rescale(&trimmed, &inexact, &x, scale, ROUND_DOWN);
        return problem ? problem : column_set(out, row, &trimmed, inexact);
    }
    int64_t coefficient = column_coefficient(values, row);
    for (; tag && tag < TAG_LONG && coefficient % 10 == 0; tag--)
        coefficient /= 10;
    column_set_short(out, row, coefficient, tag + inexact * TAG_INEXACT);
    return FAULT_NONE;
}

fault column_trim(column *out, const column *values, task *under) {
    fault problem = task_admit(under, 2 * values->most_digits);
    if (!problem)
        problem = column_reserve(out, values->rows);
    int64_t pending = 0;
    for (size_t row = 0; row < values->rows && !problem; row++)
        if (!(problem = trim_row(out, values, row)))
            problem = task_progress(under, &pending, 0);
    if (!problem)
        column_seal(out, values->rows);
    return problem;
}
