/* The second tier: runs a routine on one row, in the evaluator's order. */
#ifndef FIXDEC_ROW_H
#define FIXDEC_ROW_H

#include "routine.h"
#include "value.h"

typedef struct row_machine row_machine;

/* Returns NULL if there is no memory. */
row_machine *row_machine_new(const routine *program);
void row_machine_free(row_machine *self);

/* Answers a row whose inputs are all good, and says if that took bounds or fractions alone.
 * Returns the row's fault, DECLINED with `out` empty, or NO_MEMORY. */
fault row_run(answer *out, int *tier, row_machine *self, size_t row);

#endif
