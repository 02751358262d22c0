/* Runs routines row by row, where a row may use the results of the row before.
 *
 * A row's results are stored one row down, so a routine reads them as it does any other input.
 */
#include "tiers.h"

typedef struct {
    column *out;
    size_t count;
    row_machine **machines;
    answer *found;
    recurrence_fallback *fallback;
    task *under;
    int64_t digits;
} recurrence;

static fault run_row(recurrence *self, size_t row) {
    fault problem = FAULT_NONE;
    for (size_t i = 0; i < self->count && !problem; i++)
        problem = row_run(&self->found[i], &(row_report){0}, self->machines[i], row);
    if (problem && problem != FAULT_NO_MEMORY) {
        for (size_t i = 0; i < self->count; i++)
            answer_clear(&self->found[i]);
        problem = self->fallback(self->found, self->out, self->count, row, self->under);
    }
    for (size_t i = 0; i < self->count; i++) {
        self->digits += number_written_digits(&self->found[i].result);
        if (!problem)
            problem = column_set(&self->out[i], row + 1, &self->found[i].result, false);
        answer_clear(&self->found[i]);
    }
    return problem ? problem : task_admit_results(self->under, self->digits);
}

fault recurrence_run(column *out, const routine *routines, size_t count, size_t rows,
                     recurrence_fallback *fallback, task *under) {
    size_t bytes = count * (sizeof(answer) + sizeof(row_machine *));
    answer *found = memory_take(bytes);
    if (!found)
        return FAULT_NO_MEMORY;
    memset(found, 0, bytes);
    recurrence run = {out, count, (row_machine **)(found + count), found, fallback, under, 0};
    int64_t row_effort = 0;
    fault problem = FAULT_NONE;
    for (size_t i = 0; i < count && !problem; i++) {
        row_effort += (int64_t)routines[i].length * DIGITS_AN_INSTRUCTION;
        if (!(run.machines[i] = row_machine_new(&routines[i])))
            problem = FAULT_NO_MEMORY;
        else if (!(problem = column_reserve(&out[i], rows + 1, (int64_t)(rows * count), under)))
            column_set_short(&out[i], 0, 1, 0);
    }
    for (size_t row = 0; row < rows && !problem; row++)
        if (!(problem = run_row(&run, row)))
            problem = task_progress(under, row_effort);
    for (size_t i = 0; i < count; i++) {
        row_machine_free(run.machines[i]);
        if (!problem)
            column_seal(&out[i], rows);
    }
    memory_release(found);
    return problem;
}
