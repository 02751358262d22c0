/* Numbers from and to text. */
#ifndef FIXDEC_TEXT_H
#define FIXDEC_TEXT_H

#include "number.h"

/* `out` is left empty on a fault. Text that is too large is refused before memory is taken. */
fault text_read(number *out, const char *text, size_t length, int64_t max_digits);

/* The most characters that text_write needs: the digits, a sign and a point. */
static inline size_t text_room(const number *x) {
    return (size_t)number_written_digits(x) + 2;
}

/* Returns the length written. There is no terminating zero. */
size_t text_write(char *text, const number *x, bool trim);

#endif
