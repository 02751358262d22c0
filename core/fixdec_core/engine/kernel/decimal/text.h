/* Numbers from and to text. */
#pragma once

#include "number.h"

/* Reads any number. `out` is left empty on a fault, and no memory is taken for one too large. */
fault text_read(number *out, const char *text, size_t length, int64_t max_digits);

typedef struct {
    uint64_t digits;
    int places;
    bool negative;
} amount;

/* Reads an everyday amount, such as -19.99, in one pass. Returns false for any other text.
 * The text has at most WORD_DIGITS characters, so its digits cannot overflow. */
static inline bool text_read_amount(amount *out, const char *text, const char *end) {
    bool negative = text < end && *text == '-';
    const char *first = text + negative, *point = NULL;
    uint64_t digits = 0;
    for (const char *at = first; at < end; at++) {
        if (*at >= '0' && *at <= '9')
            digits = digits * 10 + (uint64_t)(*at - '0');
        else if (*at == '.' && !point && at > first)
            point = at;
        else
            return false;
    }
    *out = (amount){digits, point ? (int)(end - point - 1) : 0, negative};
    return first < end;
}

/* Counts the characters that text_write needs, which are those that it writes without `trim`. */
static inline size_t text_length(const number *x) {
    return (size_t)number_written_digits(x) + x->negative + (x->places > 0);
}

/* Returns the length written. There is no terminating zero. */
size_t text_write(char *text, const number *x, bool trim);
