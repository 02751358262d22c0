/* The second tier: runs a routine on one row, in the evaluator's order. */
#pragma once

#include "routine.h"
#include "value.h"

/* An instruction here takes about as long as a pass over this many digits. */
#define DIGITS_AN_INSTRUCTION 100

typedef struct row_machine row_machine;

/* Returns NULL if there is no memory. */
row_machine *row_machine_new(const routine *program);
void row_machine_free(row_machine *self);

/* Says how a row went. */
typedef struct {
    int tier;
    int64_t failed_instruction; /* This is -1 unless an instruction has a fault. */
} row_report;

/* Answers a row whose inputs are all good.
 * Returns the row's fault, DECLINED with `out` empty, or NO_MEMORY. */
fault row_run(answer *out, row_report *report, row_machine *self, size_t row);
