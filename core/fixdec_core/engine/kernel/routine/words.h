/* The first tier: runs each instruction on a block of rows, exactly, in 64-bit integers. */
#pragma once

#include "../column/block.h"
#include "routine.h"

typedef struct word_machine word_machine;

bool words_can_run(const routine *program);

/* Returns NULL if there is no memory. Give it back with memory_release. */
word_machine *word_machine_new(const routine *program, size_t rows);

/* Sets `count` rows from `start` on. It puts 1 in `open`, which starts as zeros, for each that
 * overflows or has any fault, and so must be set again. Returns false if all must. */
bool words_run(column *out, uint8_t *open, word_machine *self, size_t start, size_t count);
