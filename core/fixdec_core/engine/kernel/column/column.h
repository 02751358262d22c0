/* Rows of numbers: stored, at nine bytes for an everyday amount, or borrowed from Arrow. */
#pragma once

#include "../decimal/calculation.h"
#include "chunk.h"

/* A row is "short" if it is a coefficient below 10^18 with a scale of 0 to 18. Any other number is
 * "long". A row's tag is its scale if it is short, TAG_LONG, or TAG_BAD plus its fault. */
#define SHORT_DIGITS 18
#define SHORT_LIMIT INT64_C(1000000000000000000)
#define TAG_LONG 19
#define TAG_BAD 32
/* This bit is added to the tag of a row that was rounded. */
#define TAG_INEXACT 128

/* A few arrays of this many rows fit the processor's fastest cache. */
#define BLOCK_ROWS 256

static inline bool is_short_coefficient(int64_t x) {
    return (uint64_t)x + (SHORT_LIMIT - 1) < 2 * SHORT_LIMIT - 1;
}

/* A column is cleared as a number is. Stored rows are set in any order and then sealed in order,
 * which counts them into `rows` and the fields after it. A borrowed column has chunks in place of
 * the first three arrays, and each of its good rows counts as long. */
typedef struct {
    int64_t *coefficients; /* A long row holds 0, and a bad one its `failed_instruction` + 1. */
    uint8_t *tags;
    number *longs; /* This is indexed by row too, and is NULL until a long row is set. */
    const chunk *chunks;
    size_t chunk_count;
    size_t capacity;
    size_t rows;
    size_t bad_rows;
    int64_t written_scale;
    /* Counting each row's digits would double the cost of a column, so these are upper bounds. */
    int64_t most_digits;
    int64_t most_written_digits;
} column;

/* Holds exact figures for a column's first `rows` rows. They are as in engine/interface.py. */
typedef struct {
    size_t rows;
    int64_t digits;
    int64_t written_digits;
    int64_t scale;
    int64_t magnitude;
} summary;

#define EMPTY_COLUMN ((column){0})

/* Asks leave to work on so many digits, and makes room for rows that may each be set once. */
fault column_reserve(column *out, size_t rows, int64_t digits, task *under);
/* Makes a column of the chunks, which must outlive it. Returns false if they need to be copied. */
bool column_borrow(column *out, const chunk *chunks, size_t count, int64_t max_digits);
void column_clear(column *self);

/* Sets a row, and takes over the number's limbs even on failure. */
fault column_set(column *self, size_t row, number *x, bool inexact);
/* Seals the rows before `end`. */
void column_seal(column *self, size_t end);
/* Brings a summary up to date with the rows that are sealed. */
void column_summarise(summary *out, const column *values);

static inline void column_set_short(column *self, size_t row, int64_t coefficient, int scale) {
    self->coefficients[row] = coefficient;
    self->tags[row] = (uint8_t)scale;
}

static inline void column_set_bad(column *self, size_t row, fault problem) {
    self->coefficients[row] = 0;
    self->tags[row] = (uint8_t)(TAG_BAD + problem);
}

/* Returns the chunk that holds a borrowed column's row. */
const chunk *column_chunk(const column *self, size_t row);

/* Returns a row's tag without TAG_INEXACT. */
static inline int column_tag(const column *self, size_t row) {
    if (self->tags)
        return self->tags[row] & ~TAG_INEXACT;
    const chunk *part = self->bad_rows ? column_chunk(self, row) : NULL;
    return part && chunk_is_null(part, row - part->start) ? TAG_BAD + FAULT_INVALID_NUMBER
                                                          : TAG_LONG;
}

/* Returns a short row's coefficient, or a bad one's `failed_instruction` + 1. */
static inline int64_t column_coefficient(const column *self, size_t row) {
    return self->tags ? self->coefficients[row] : 0;
}

static inline bool column_is_inexact(const column *self, size_t row) {
    return self->tags && self->tags[row] & TAG_INEXACT;
}

static inline fault column_fault(const column *self, size_t row) {
    return column_tag(self, row) > TAG_BAD ? (fault)(column_tag(self, row) - TAG_BAD) : FAULT_NONE;
}

/* Tells whether some stored rows are all short and share a scale. Finds that, or else 0. */
bool column_common_scale(int *scale, const column *self, size_t start, size_t count);

/* Fills `out` with a row's number, or zero for a bad row. It borrows the limbs: never clear it. */
static inline void column_get(number *out, const column *self, size_t row) {
    if (!self->tags) {
        const chunk *part = column_chunk(self, row);
        chunk_number(out, part, row - part->start);
        return;
    }
    int tag = column_tag(self, row);
    if (tag == TAG_LONG) {
        *out = self->longs[row];
        return;
    }
    int64_t coefficient = tag < TAG_LONG ? self->coefficients[row] : 0;
    out->on_heap = false;
    number_from_word(out, magnitude_of(coefficient), tag < TAG_LONG ? tag : 0, coefficient < 0);
}

/* Returns where a column holds a batch's row. A column of one row serves every row. */
static inline size_t column_index(const column *self, size_t row) {
    return self->rows == 1 ? 0 : row;
}

/* Tells whether a fault fails its row alone, and not the call. */
static inline bool is_row_fault(fault problem) {
    return problem == FAULT_INVALID_NUMBER ||
           (problem >= FAULT_DIVISION_BY_ZERO && problem <= FAULT_UNDECIDABLE);
}

/* Says which of `count` groups each row of a column is in. */
typedef struct {
    const int32_t *of_row; /* If this is NULL, all are in the first. */
    size_t count;
} grouping;

static inline size_t group_of(grouping groups, size_t row) {
    return groups.of_row ? (size_t)groups.of_row[row] : 0;
}

/* Returns -1, 0 or 1 as row i is below, equal to or above row j. */
static inline int column_compare(const column *self, size_t i, size_t j) {
    if (column_tag(self, i) == column_tag(self, j) && column_tag(self, i) < TAG_LONG)
        return (self->coefficients[i] > self->coefficients[j]) -
               (self->coefficients[i] < self->coefficients[j]);
    number x, y;
    column_get(&x, self, i);
    column_get(&y, self, j);
    return number_compare(&x, &y);
}

/* Mirrors Fold in engine/interface.py. */
typedef enum {
    FOLD_SUM = 1,
    FOLD_MIN,
    FOLD_MAX,
    FOLD_LCM,
} fold;

/* engine/interface.py documents these. Each sets all rows of `out`, and leaves them unsealed. */
fault column_trim(column *out, const column *values, task *under);
fault column_take(column *out, const column *values, const int32_t *rows, size_t count,
                  task *under);
fault column_fold(column *out, fold kind, const column *values, grouping groups, task *under);
fault column_mark_largest(column *out, const column *values, grouping groups, const column *counts,
                          task *under);
