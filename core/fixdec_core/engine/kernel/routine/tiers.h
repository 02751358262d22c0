/* The machines that run a routine. */
#pragma once

#include "../column/block.h"
#include "routine.h"

/* words.c: the first tier runs each instruction on a block of rows, exactly, in 64-bit integers. */
typedef struct word_machine word_machine;
bool words_can_run(const routine *program);
/* Returns NULL if there is no memory. Give it back with memory_release. */
word_machine *word_machine_new(const routine *program, size_t rows);
/* Sets `count` rows from `start` on. It puts 1 in `open`, which starts as zeros, for each that
 * overflows or has any fault, and so must be set again. Returns false if all must. */
bool words_run(column *out, uint8_t *open, word_machine *self, size_t start, size_t count);

/* row.c: the second tier runs a routine on one row, in the evaluator's order. */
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
