/* Numbers from and to text. */
#pragma once

#include "number.h"

/* Reads any number. `out` is left empty on a fault, and no memory is taken for one too large. */
fault text_read(number *out, const char *text, size_t length, int64_t max_digits);

/* Counts the characters that text_write needs, which are those that it writes without `trim`. */
static inline size_t text_length(const number *x) {
    return (size_t)number_written_digits(x) + x->negative + (x->places > 0);
}

/* Returns the length written. There is no terminating zero. */
size_t text_write(char *text, const number *x, bool trim);
