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

bool column_common_scale(int *largest, const column *self, size_t start, size_t count) {
    uint8_t in_any = 0, in_all = (uint8_t)~TAG_INEXACT;
    for (size_t row = start; row < start + count; row++) {
        in_any |= self->tags[row];
        in_all &= self->tags[row];
    }
    *largest = in_all;
    if ((in_any & ~TAG_INEXACT) == in_all && in_all < TAG_LONG)
        return true;
    *largest = 0;
    for (size_t row = start; row < start + count; row++)
        if (column_tag(self, row) < TAG_LONG && column_tag(self, row) > *largest)
            *largest = column_tag(self, row);
    return false;
}

/* Seals a group, bounding its short rows by the longest, which vector instructions can find. */
static void seal_group(column *self, size_t end) {
    int scale;
    bool has_others = !column_common_scale(&scale, self, self->rows, end - self->rows);
    uint64_t bits = 0;
    for (size_t row = self->rows; row < end; row++)
        bits |= magnitude_of(self->coefficients[row]);
    int64_t digits = (int64_t)(end - self->rows) * larger(word_digits(bits), scale + 1);
    self->most_digits += digits;
    self->most_written_digits += digits;
    self->written_scale = larger(self->written_scale, scale);

    for (size_t row = self->rows; has_others && row < end; row++) {
        self->bad_rows += column_tag(self, row) > TAG_LONG;
        if (column_tag(self, row) == TAG_LONG) {
            self->most_digits += number_digits(&self->longs[row]);
            self->most_written_digits += number_written_digits(&self->longs[row]);
            self->written_scale = larger(self->written_scale, self->longs[row].places);
        }
    }
    self->rows = end;
}

void column_seal(column *self, size_t end) {
    enum {
        GROUP_ROWS = 256
    };
    while (self->rows < end)
        seal_group(self, end - self->rows > GROUP_ROWS ? self->rows + GROUP_ROWS : end);
}

void column_summarise(summary *out, const column *values) {
    summary sum = *out;
    for (; sum.rows < values->rows; sum.rows++) {
        int tag = column_tag(values, sum.rows);
        if (tag > TAG_LONG)
            continue;
        const number *x = tag == TAG_LONG ? &values->longs[sum.rows] : NULL;
        int64_t places = x ? x->places : tag;
        int64_t precision =
            x ? number_precision(x) : word_digits(magnitude_of(values->coefficients[sum.rows]));
        int64_t magnitude = precision ? precision - places : 0;
        int64_t written = larger(1, magnitude) + larger(0, places);
        sum.written_digits += written;
        sum.digits += precision ? written : 1;
        sum.magnitude = larger(sum.magnitude, magnitude);
        sum.scale = larger(sum.scale, precision ? places : 0);
    }
    *out = sum;
}

bool column_exceeds(summary *counted, const column *values, int64_t written_digits) {
    if (values->most_written_digits <= written_digits)
        return false;
    column_summarise(counted, values);
    return counted->written_digits > written_digits;
}
