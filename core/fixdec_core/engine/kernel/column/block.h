/* Gives any column's rows a block at a time, as 64-bit coefficients at one scale.
 *
 * Work on columns goes block by block, so a borrowed column passes through the cache only once.
 */
#pragma once

#include "column.h"

typedef struct {
    /* The caller gives these three arrays of BLOCK_ROWS. */
    int64_t *room;
    uint8_t *own_scales;
    /* Loading puts 1 here for a row that is bad or does not fit, and leaves the others alone. */
    uint8_t *misfits;
    /* This points to `room`, or into the column. A misfit's is 0. */
    const int64_t *coefficients;
    int scale;
    /* Every row ends in this many zeros, which are left out. No row's own scale is larger than
     * scale + padding, and that is at most SHORT_DIGITS. */
    int padding;
} column_block;

/* Declares a block with arrays of its own. */
#define COLUMN_BLOCK(name)                                                                         \
    int64_t name##_room[BLOCK_ROWS];                                                               \
    uint8_t name##_scales[BLOCK_ROWS], name##_misfits[BLOCK_ROWS] = {0};                           \
    column_block name = {name##_room, name##_scales, name##_misfits, NULL, 0, 0}

static inline size_t block_rows(size_t start, size_t rows) {
    return rows - start < BLOCK_ROWS ? rows - start : BLOCK_ROWS;
}

/* Returns the largest scale that any block of the column has. */
static inline int column_block_scale(const column *values) {
    return values->written_scale < SHORT_DIGITS ? (int)values->written_scale : SHORT_DIGITS;
}

void column_load(column_block *out, const column *values, size_t start, size_t count);
