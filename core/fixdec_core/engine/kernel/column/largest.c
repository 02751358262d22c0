/* Finds a column's largest rows by Hoare's selection, in linear time on average. */
#include "column.h"

static bool ranks_before(const column *values, size_t i, size_t j) {
    int order = column_compare(values, i, j);
    return order ? order > 0 : i < j;
}

static void swap(size_t *a, size_t *b) {
    size_t held = *a;
    *a = *b;
    *b = held;
}

/* Reorders `rows` until its first `count` entries are those that rank first. */
static fault select_first(size_t *rows, size_t length, size_t count, const column *values,
                          task *under) {
    /* Pivots change the time alone. Seeding them by address keeps callers from foreseeing them. */
    uint64_t random = (uintptr_t)rows;
    size_t low = 0, high = length;
    while (low < count && count < high) {
        random = random * UINT64_C(6364136223846793005) + 1;
        swap(&rows[low + (random >> 24) % (high - low)], &rows[high - 1]);
        size_t pivot = rows[high - 1], split = low;
        for (size_t i = low; i < high - 1; i++) {
            bool is_long = values->longs && column_tag(values, rows[i]) == TAG_LONG;
            fault problem = task_progress(under, is_long ? values->longs[rows[i]].count : 0);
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

/* Lists the rows group by group, and leaves in `ends` where each group's end. */
static void sort_by_group(size_t *rows, size_t *ends, size_t length, grouping groups) {
    memset(ends, 0, (groups.count + 1) * sizeof(size_t));
    for (size_t row = 0; row < length; row++)
        ends[group_of(groups, row) + 1]++;
    for (size_t group = 1; group < groups.count; group++)
        ends[group] += ends[group - 1];
    for (size_t row = 0; row < length; row++)
        rows[ends[group_of(groups, row)]++] = row;
}

fault column_mark_largest(column *out, const column *values, grouping groups, const column *counts,
                          task *under) {
    fault problem =
        column_reserve(out, values->rows, values->most_digits + (int64_t)groups.count, under);
    if (problem)
        return problem;
    size_t *rows = memory_take((values->rows + groups.count + 1) * sizeof(size_t));
    if (!rows)
        return FAULT_NO_MEMORY;
    size_t *ends = rows + values->rows, start = 0;
    sort_by_group(rows, ends, values->rows, groups);

    for (size_t group = 0; group < groups.count && !problem; start = ends[group++]) {
        number wanted;
        column_get(&wanted, counts, group);
        size_t length = ends[group] - start, count = wanted.negative ? 0 : number_word(&wanted);
        problem = select_first(rows + start, length, count, values, under);
        for (size_t i = 0; i < length; i++)
            column_set_short(out, rows[start + i], i < count, 0);
    }
    memory_release(rows);
    return problem;
}
