/* Works one calculation on each row of a column or two. */
#include "words.h"

/* Fetches a row's operands, and returns the fault of the first that is bad. */
static inline fault operands_at(number *x, number *y, const column *a, const column *b,
                                size_t row) {
    size_t i = column_index(a, row), j = column_index(b, row);
    column_get(x, a, i);
    column_get(y, b, j);
    return column_fault(a, i) ? column_fault(a, i) : column_fault(b, j);
}

/* Refuses results that are plainly too large, and announces the rest. */
static fault admit_rows(size_t *row, size_t rows, const calculation *how, const column *a,
                        const column *b, task *under) {
    int64_t digits = 0, pending = 0;
    fault problem = FAULT_NONE;
    for (size_t i = 0; i < rows && !problem; i++) {
        number x, y;
        plan shape = {0};
        problem = operands_at(&x, &y, a, b, i);
        if (!problem)
            problem = calculation_plan(&shape, how, &x, &y, under->max_digits);
        if (problem && !is_row_fault(problem)) {
            *row = i;
            return problem;
        }
        digits += shape.digits;
        problem =
            digits > under->max_total ? FAULT_TOTAL_TOO_LARGE : task_progress(under, &pending, 0);
    }
    return problem ? problem : task_admit(under, a->most_digits + b->most_digits + digits);
}

typedef struct {
    column *results;
    column *remainders; /* This is NULL unless the calculation is DIV_MOD. */
    const calculation *how;
    const column *a, *b;
    task *under;
    /* These count the digits of the rows that were set one at a time. */
    int64_t digits;
    int64_t pending;
} application;

/* Sets a row of the results, and of the remainders if there are any. */
static fault apply_to_row(application *self, size_t row) {
    number x, y;
    answer found = EMPTY_ANSWER;
    int64_t digits = 0;
    fault problem = operands_at(&x, &y, self->a, self->b, row);
    if (!problem)
        problem = calculation_apply(&found, self->how, &x, &y, self->under);
    if (!problem) {
        digits = number_written_digits(&found.result);
        problem = column_set(self->results, row, &found.result, found.inexact);
    }
    if (!problem && self->remainders) {
        digits += number_written_digits(&found.remainder);
        problem = column_set(self->remainders, row, &found.remainder, false);
    }
    answer_clear(&found);
    if (is_row_fault(problem)) {
        column_set_bad(self->results, row, problem);
        if (self->remainders)
            column_set_bad(self->remainders, row, problem);
    } else if (problem) {
        return problem;
    }
    self->digits += digits;
    if (self->digits > self->under->max_total)
        return FAULT_TOTAL_TOO_LARGE;
    return task_progress(self->under, &self->pending,
                         digits + LIMB_DIGITS * ((int64_t)x.count + y.count));
}

static fault apply_to_rows(application *self, size_t *row, size_t rows, word_machine *words) {
    for (size_t start = 0; start < rows; start += BLOCK_ROWS) {
        size_t count = rows - start < BLOCK_ROWS ? rows - start : BLOCK_ROWS;
        uint8_t open[BLOCK_ROWS];
        words_run(self->results, open, words, start, count);
        fault problem = task_progress(self->under, &self->pending, BLOCK_ROWS * SHORT_DIGITS);
        for (size_t i = 0; !problem && (i = next_open(open, i, count)) < count; i++)
            if ((problem = apply_to_row(self, start + i)) == FAULT_RESULT_TOO_LARGE)
                *row = start + i;
        if (problem)
            return problem;
        column_seal(self->results, start + count);
        if (self->remainders)
            column_seal(self->remainders, start + count);
    }
    if (words && column_exceeds(&(summary){0}, self->results, self->under->max_total))
        return FAULT_TOTAL_TOO_LARGE;
    return task_admit(self->under, words ? self->results->most_written_digits : self->digits);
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
    };
    size_t rows = a->rows == 1 ? b->rows : a->rows;
    bool takes_words = words_can_run(&program);

    /* Short operands at a scale that the word tier takes cannot have a long result. */
    fault problem = takes_words && !a->longs && !b->longs
                        ? task_admit(under, a->most_digits + b->most_digits + (int64_t)rows)
                        : admit_rows(row, rows, how, a, b, under);
    if (!problem)
        problem = column_reserve(results, rows);
    if (how->kind != OPERATION_DIV_MOD)
        remainders = NULL;
    if (!problem && remainders)
        problem = column_reserve(remainders, rows);
    word_machine *words = NULL;
    if (!problem && takes_words && !(words = word_machine_new(&program, rows)))
        problem = FAULT_NO_MEMORY;
    if (!problem)
        problem = apply_to_rows(&(application){results, remainders, how, a, b, under, 0, 0}, row,
                                rows, words);
    memory_release(words);
    return problem;
}
