/* Works one calculation on each row of a column or two. */
#include "tiers.h"

typedef struct {
    column *remainders; /* This is NULL unless the calculation is DIV_MOD. */
    size_t *row;
    const calculation *how;
    const column *a, *b;
    task *under;
    int64_t digits; /* This counts those of quotients and remainders together. */
} application;

/* Refuses results that are plainly too large, and announces the rest. */
static fault admit_rows(application *self, size_t rows) {
    int64_t digits = 0;
    fault problem = FAULT_NONE;
    for (size_t row = 0; row < rows && !problem; row++) {
        size_t i = column_index(self->a, row), j = column_index(self->b, row);
        number x, y;
        column_get(&x, self->a, i);
        column_get(&y, self->b, j);
        plan shape = {0};
        if (!column_fault(self->a, i) && !column_fault(self->b, j) &&
            calculation_plan(&shape, self->how, &x, &y, self->under->max_digits) ==
                FAULT_RESULT_TOO_LARGE) {
            *self->row = row;
            return FAULT_RESULT_TOO_LARGE;
        }
        digits += shape.digits;
        problem =
            digits > self->under->max_total ? FAULT_TOTAL_TOO_LARGE : task_progress(self->under, 0);
    }
    digits += self->a->most_digits + self->b->most_digits;
    return problem ? problem : task_admit(self->under, digits);
}

static fault apply_to_row(answer *out, size_t row, void *owner) {
    application *self = owner;
    number x, y;
    column_get(&x, self->a, column_index(self->a, row));
    column_get(&y, self->b, column_index(self->b, row));
    fault problem = calculation_apply(out, self->how, &x, &y, self->under);
    *self->row = problem == FAULT_RESULT_TOO_LARGE ? row : 0;
    int64_t digits = problem ? 0 : number_written_digits(&out->result);
    if (!problem && self->remainders) {
        self->digits += digits + number_written_digits(&out->remainder);
        if (!(problem = task_admit_results(self->under, self->digits)))
            problem = column_set(self->remainders, row, &out->remainder, false);
    }
    digits += number_written_digits(&x) + number_written_digits(&y);
    return task_progress(self->under, digits) ? FAULT_STOPPED : problem;
}

fault routine_apply(column *results, column *remainders, size_t *row, const calculation *how,
                    const column *a, const column *b, task *under) {
    /* The word tier takes the calculation as a routine of one instruction, or of none for ROUND. */
    static const opcode OPCODES[] = {
        [OPERATION_ADD] = OP_ADD,         [OPERATION_SUB] = OP_SUBTRACT,
        [OPERATION_MUL] = OP_MULTIPLY,    [OPERATION_DIV] = OP_DIVIDE,
        [OPERATION_DIV_MOD] = OP_DECLINE, [OPERATION_ROUND] = OP_DECLINE,
    };
    bool only_rounds = how->kind == OPERATION_ROUND;
    routine program = {
        .code = &(instruction){OPCODES[how->kind], 2, 0, 1, 0},
        .length = !only_rounds,
        .inputs = (const column *[]){a, b},
        .input_count = 2,
        .register_count = 3,
        .result = only_rounds ? 0 : 2,
        .precision = {how->kind, how->mode, how->has_scale || only_rounds, how->scale},
        .exact_digits = under->max_digits / 3,
        .words_only = true,
    };
    size_t rows = a->rows == 1 ? b->rows : a->rows;
    application work = {
        how->kind == OPERATION_DIV_MOD ? remainders : NULL, row, how, a, b, under, 0};
    /* Short or borrowed operands, at a scale that the word tier takes, have no vast result. */
    bool is_short = words_can_run(&program) && !a->longs && !b->longs;
    fault problem = is_short ? FAULT_NONE : admit_rows(&work, rows);
    if (!problem && work.remainders)
        problem = column_reserve(remainders, rows, 0, under);
    if (!problem)
        problem =
            routine_run(results, (size_t[TIERS]){0}, &program, rows, apply_to_row, &work, under);
    if (problem || !work.remainders)
        return problem;
    for (size_t i = 0; i < rows; i++)
        if (column_fault(results, i))
            column_set_bad(remainders, i, column_fault(results, i));
    column_seal(remainders, rows);
    return FAULT_NONE;
}
