/* Rows of numbers, and the steps that work on all of them at once. */
#ifndef FIXDEC_COLUMN_H
#define FIXDEC_COLUMN_H

#include "step.h"

typedef struct {
    uint8_t fault; /* A bad row holds an empty number. */
    bool inexact;
} row_state;

/* Owned and cleared as a number is. The summaries are as in engine/interface.py. */
typedef struct {
    number *numbers;
    row_state *states;
    size_t rows;
    int64_t digits;
    int64_t scale;
    int64_t magnitude;
    bool any_on_heap;
} column;

#define EMPTY_COLUMN ((column){0})

fault column_reserve(column *out, size_t rows);
void column_clear(column *self);

/* Whether a fault fails its row alone, and not the call. */
static inline bool is_row_fault(fault problem) {
    return problem == FAULT_INVALID_NUMBER || problem == FAULT_DIVISION_BY_ZERO ||
           problem == FAULT_ROUNDING_NECESSARY;
}

/* The next of the reserved rows, empty. Fill it and then keep it, or leave it empty. */
static inline number *column_next(column *self) {
    self->numbers[self->rows] = EMPTY_NUMBER;
    return &self->numbers[self->rows];
}

static inline void column_keep(column *self, bool inexact) {
    const number *x = &self->numbers[self->rows];
    self->digits += number_digits(x);
    self->magnitude = larger(self->magnitude, number_magnitude(x));
    self->scale = larger(self->scale, x->count ? x->places : 0);
    self->any_on_heap |= x->on_heap;
    self->states[self->rows++] = (row_state){FAULT_NONE, inexact};
}

/* Takes over the number's limbs. */
static inline void column_append(column *self, const number *x, bool inexact) {
    self->numbers[self->rows] = *x;
    column_keep(self, inexact);
}

static inline void column_append_bad(column *self, fault problem) {
    self->states[self->rows] = (row_state){(uint8_t)problem, false};
    self->numbers[self->rows++] = EMPTY_NUMBER;
}

/* The columns are equally long, or one has a single row. `remainders` is filled for DIV_MOD.
 * On RESULT_TOO_LARGE, *row is the row at fault. */
fault column_apply(column *results, column *remainders, size_t *row, const step *how,
                   const column *a, const column *b, task *under);

/* The sum of the good rows, at the precision of `how`. With no scale, how.scale must be 0. */
fault column_total(answer *out, const column *values, step how, task *under);

/* 1 in the rows of the `count` largest values, the earlier on a tie, and 0 elsewhere. */
fault column_mark_largest(column *out, const column *values, size_t count, task *under);

#endif
