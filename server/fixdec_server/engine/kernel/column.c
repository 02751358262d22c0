#include "column.h"

fault column_reserve(column *out, size_t rows) {
    size_t row_bytes = sizeof(number) + sizeof(row_state);
    out->numbers = rows < SIZE_MAX / row_bytes ? memory_take((rows + 1) * row_bytes) : NULL;
    if (!out->numbers)
        return FAULT_NO_MEMORY;
    out->states = (row_state *)(out->numbers + rows);
    return FAULT_NONE;
}

void column_clear(column *self) {
    for (size_t row = 0; self->any_on_heap && row < self->rows; row++)
        number_clear(&self->numbers[row]);
    if (self->numbers)
        memory_release(self->numbers);
    *self = EMPTY_COLUMN;
}

/* A row's operands, and the fault of the first that is bad. */
static inline fault operands_at(const number **x, const number **y, const column *a,
                                const column *b, size_t row) {
    size_t i = a->rows == 1 ? 0 : row, j = b->rows == 1 ? 0 : row;
    *x = &a->numbers[i];
    *y = &b->numbers[j];
    return (fault)(a->states[i].fault ? a->states[i].fault : b->states[j].fault);
}

/* Refuses results that are plainly too large, and asks leave for the rest. */
static fault admit_rows(size_t *row, size_t rows, const step *how, const column *a, const column *b,
                        task *under) {
    int64_t digits = 0;
    for (size_t i = 0; i < rows; i++) {
        const number *x, *y;
        plan shape;
        fault problem = operands_at(&x, &y, a, b, i);
        if (!problem)
            problem = step_plan(&shape, how, x, y, under->max_digits);
        if (is_row_fault(problem))
            continue;
        if (problem) {
            *row = i;
            return problem;
        }
        digits += shape.digits;
        if (digits > under->max_total)
            return FAULT_TOTAL_TOO_LARGE;
    }
    return task_admit(under, a->digits + b->digits + digits);
}

fault column_apply(column *results, column *remainders, size_t *row, const step *how,
                   const column *a, const column *b, task *under) {
    size_t rows = a->rows == 1 ? b->rows : a->rows;
    bool with_remainders = how->kind == OPERATION_DIV_MOD;
    fault problem = admit_rows(row, rows, how, a, b, under);
    if (!problem)
        problem = column_reserve(results, rows);
    if (!problem && with_remainders)
        problem = column_reserve(remainders, rows);

    int64_t total = 0, pending = 0;
    for (size_t i = 0; i < rows && !problem; i++) {
        const number *x, *y;
        answer found = EMPTY_ANSWER;
        problem = operands_at(&x, &y, a, b, i);
        if (!problem)
            problem = step_apply(&found, how, x, y, under);
        int64_t digits = number_written_digits(&found.result);

        if (!problem) {
            column_append(results, &found.result, found.inexact);
            if (with_remainders) {
                digits += number_written_digits(&found.remainder);
                column_append(remainders, &found.remainder, false);
            }
            total += digits;
            if (total > under->max_total)
                return FAULT_TOTAL_TOO_LARGE;
        } else {
            answer_clear(&found);
            if (!is_row_fault(problem)) {
                *row = i;
                return problem;
            }
            column_append_bad(results, problem);
            if (with_remainders)
                column_append_bad(remainders, problem);
        }
        problem =
            task_progress(under, &pending, digits + LIMB_DIGITS * ((int64_t)x->count + y->count));
    }
    return problem;
}
