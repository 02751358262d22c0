/* The first tier: runs each instruction on a block of rows, exactly, in 64-bit integers. */
#ifndef FIXDEC_WORDS_H
#define FIXDEC_WORDS_H

#include <string.h>

#include "routine.h"

/* A few registers of this many rows fit the processor's fastest cache. */
#define BLOCK_ROWS 256

typedef struct word_machine word_machine;

bool words_can_run(const routine *program);

/* Returns NULL if there is no memory. Give it back with memory_release. */
word_machine *word_machine_new(const routine *program, size_t rows);

/* Sets `count` rows from `start` on, and puts 1 in `open` for each that must be set again.
 * A row is open if it overflows or has any fault. With no machine, all are. */
void words_run(column *out, uint8_t *open, word_machine *self, size_t start, size_t count);

/* Returns the first open row from `row` on, or else `count`. */
static inline size_t next_open(const uint8_t *open, size_t row, size_t count) {
    const uint8_t *found =
        row < count && open[row] ? open + row : memchr(open + row, 1, count - row);
    return found ? (size_t)(found - open) : count;
}

#endif
