/* Reads rows from buffers in Arrow's layouts, and writes them to such buffers. */
#ifndef FIXDEC_CHUNK_H
#define FIXDEC_CHUNK_H

#include "../column/column.h"

/* Mirrors ChunkKind in engine/buffers.py. */
typedef enum {
    CHUNK_TEXTS,
    CHUNK_SIGNED,
    CHUNK_UNSIGNED,
} chunk_kind;

/* Consecutive rows, in the machine's byte order. A decimal is a signed integer with a scale. */
typedef struct {
    chunk_kind kind;
    size_t width; /* The bytes of an integer (1 to 32), or of a text's offset (4 or 8). */
    int64_t scale;
    size_t first; /* The rows of the buffers that come before this chunk's. */
    size_t rows;
    const uint8_t *validity; /* A bit a row, clear for a null. It may be NULL. */
    const uint8_t *values;   /* The integers, or where each text starts and the last one ends. */
    const char *characters;
    bool null_is_zero; /* Otherwise a null is a bad row. */
} chunk;

/* Returns a row's text, in a chunk of texts. */
const char *chunk_text(size_t *length, const chunk *self, size_t row);

/* Counts the characters in a chunk of texts. */
size_t chunk_characters(const chunk *self);

/* Sets one row from its text. A text outside the grammar makes a bad row, and is no fault. */
fault column_read_text(column *out, size_t row, const char *text, size_t length, task *under);

/* Appends and seals a chunk's rows. On a fault, out->rows is the row at fault. */
fault column_read_chunk(column *out, const chunk *source, task *under);

/* Writes a column as Arrow decimals of `width` bytes (16 or 32), with bad rows as nulls.
 * If a row needs more than `precision` digits or `scale` places, the fault is RESULT_TOO_LARGE. */
fault column_write_decimals(uint8_t *values, uint8_t *validity, size_t *row, const column *source,
                            size_t width, int64_t precision, int64_t scale, task *under);

#endif
