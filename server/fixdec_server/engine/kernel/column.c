#include "column.h"

#include <string.h>

fault column_reserve(column *out, size_t rows) {
    size_t row_bytes = sizeof(*out->coefficients) + sizeof(*out->tags);
    out->coefficients = rows < SIZE_MAX / sizeof(number) ? memory_take(rows * row_bytes) : NULL;
    if (!out->coefficients)
        return FAULT_NO_MEMORY;
    out->tags = memset(out->coefficients + rows, 0, rows);
    out->capacity = rows;
    return FAULT_NONE;
}

void column_clear(column *self) {
    if (self->longs) {
        for (size_t row = 0; row < self->capacity; row++)
            if (column_tag(self, row) == TAG_LONG)
                number_clear(&self->longs[row]);
        memory_release(self->longs);
    }
    if (self->coefficients)
        memory_release(self->coefficients);
    *self = EMPTY_COLUMN;
}

/* Finds x's coefficient at its scale, if x is short. */
static bool shorten(int64_t *coefficient, const number *x) {
    int64_t zeros = number_scale(x) - x->places;
    if (x->places > SHORT_DIGITS || number_precision(x) + zeros > SHORT_DIGITS)
        return false;
    int64_t digits = (int64_t)(number_word(x) * POWERS_OF_TEN[zeros]);
    *coefficient = x->negative ? -digits : digits;
    return true;
}

fault column_set(column *self, size_t row, number *x, bool inexact) {
    int64_t coefficient = 0;
    int tag = TAG_LONG;
    if (shorten(&coefficient, x)) {
        tag = (int)number_scale(x);
        number_clear(x);
    } else if (self->longs || (self->longs = memory_take(self->capacity * sizeof(number)))) {
        self->longs[row] = *x;
        *x = EMPTY_NUMBER;
    } else {
        number_clear(x);
        return FAULT_NO_MEMORY;
    }
    column_set_short(self, row, coefficient, tag + inexact * TAG_INEXACT);
    return FAULT_NONE;
}

static void summarise_long(column *self, const number *x) {
    self->digits += number_digits(x);
    self->written_digits += number_written_digits(x);
    self->magnitude = larger(self->magnitude, number_magnitude(x));
    self->scale = larger(self->scale, x->count ? x->places : 0);
    self->written_scale = larger(self->written_scale, x->places);
}

/* Summarises the run of short rows with this scale that starts at `row`, and returns its end. */
static size_t summarise_short(column *self, size_t row, size_t end, int scale) {
    int64_t written = 0, zeros = 0;
    uint64_t largest = 0;
    for (; row < end && column_tag(self, row) == scale; row++) {
        uint64_t size = magnitude_of(self->coefficients[row]);
        written += larger(word_digits(size), scale + 1);
        zeros += !size;
        largest = size > largest ? size : largest;
    }
    self->written_digits += written;
    self->digits += written - zeros * scale;
    self->written_scale = larger(self->written_scale, scale);
    if (largest) {
        self->magnitude = larger(self->magnitude, word_digits(largest) - scale);
        self->scale = larger(self->scale, scale);
    }
    return row;
}

void column_seal(column *self, size_t end) {
    for (size_t row = self->rows; row < end;) {
        int tag = column_tag(self, row);
        if (tag < TAG_LONG) {
            row = summarise_short(self, row, end, tag);
        } else if (tag == TAG_LONG) {
            summarise_long(self, &self->longs[row++]);
        } else {
            self->bad_rows++;
            row++;
        }
    }
    self->rows = end;
}
