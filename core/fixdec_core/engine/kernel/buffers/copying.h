/* Copies rows into a column from texts and chunks, and out of one to Arrow's decimals. */
#pragma once

#include "../column/column.h"

/* Sets one row from its text. A text outside the grammar makes a bad row, and is no fault. */
fault column_read_text(column *out, size_t row, const char *text, size_t length, task *under);

/* Appends and seals a chunk's rows. On a fault, out->rows is the row at fault. */
fault column_read_chunk(column *out, const chunk *source, task *under);

/* Writes a column as Arrow decimals of `width` bytes (16 or 32), with bad rows as nulls.
 * If a row needs more than `precision` digits or `scale` places, the fault is RESULT_TOO_LARGE. */
fault column_write_decimals(uint8_t *values, uint8_t *validity, size_t *row, const column *source,
                            size_t width, int64_t precision, int64_t scale, task *under);
