/* Finds a column's largest rows by Hoare's selection, in linear time on average. */
#include "column.h"

static bool ranks_before(const column *values, size_t i, size_t j) {
    int64_t a = values->coefficients[i], b = values->coefficients[j];
    int order = (a > b) - (a < b);
    if (column_tag(values, i) != column_tag(values, j) || column_tag(values, i) == TAG_LONG) {
        number x, y;
        column_get(&x, values, i);
        column_get(&y, values, j);
        order = number_compare(&x, &y);
    }
    return order ? order > 0 : i < j;
}

static void swap(size_t *a, size_t *b) {
    size_t held = *a;
    *a = *b;
    *b = held;
}

/* Reorders `rows` until its first `count` entries are those that rank first. */
static fault select_first(size_t *rows, size_t count, const column *values, task *under) {
    /* Pivots change the time alone. Seeding them by address keeps callers from foreseeing them. */
    uint64_t random = (uintptr_t)rows;
    int64_t pending = 0;
    size_t low = 0, high = values->rows;
    while (low < count && count < high) {
        random = random * UINT64_C(6364136223846793005) + 1;
        swap(&rows[low + (random >> 24) % (high - low)], &rows[high - 1]);
        size_t pivot = rows[high - 1], split = low;
        for (size_t i = low; i < high - 1; i++) {
            bool is_long = column_tag(values, rows[i]) == TAG_LONG;
            fault problem =
                task_progress(under, &pending, is_long ? values->longs[rows[i]].count : 0);
            if (problem)
                return problem;
            if (ranks_before(values, rows[i], pivot))
                swap(&rows[i], &rows[split++]);
        }
        swap(&rows[split], &rows[high - 1]);
        if (split < count)
            low = split + 1;
        else
            high = split;
    }
    return FAULT_NONE;
}

fault column_mark_largest(column *out, const column *values, size_t count, task *under) {
    fault problem = task_admit(under, values->most_digits);
    if (!problem)
        problem = column_reserve(out, values->rows);
    if (problem)
        return problem;
    size_t *rows = memory_take((values->rows + 1) * sizeof(size_t));
    if (!rows)
        return FAULT_NO_MEMORY;
    for (size_t row = 0; row < values->rows; row++) {
        rows[row] = row;
        column_set_short(out, row, 0, 0);
    }

    problem = select_first(rows, count, values, under);
    for (size_t i = 0; !problem && i < count && i < values->rows; i++)
        column_set_short(out, rows[i], 1, 0);
    column_seal(out, values->rows);
    memory_release(rows);
    return problem;
}
