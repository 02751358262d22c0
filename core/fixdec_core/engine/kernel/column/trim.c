#include "../decimal/exact.h"
#include "column.h"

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
    fault problem = task_admit(under, 2 * values->most_digits);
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
