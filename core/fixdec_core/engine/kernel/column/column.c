#include "block.h"

fault column_reserve(column *out, size_t rows, int64_t digits, task *under) {
    fault problem = task_admit(under, digits);
    if (problem)
        return problem;
    size_t row_bytes = sizeof(*out->coefficients) + sizeof(*out->tags);
    out->coefficients = rows < SIZE_MAX / sizeof(number) ? memory_take(rows * row_bytes) : NULL;
    if (!out->coefficients)
        return FAULT_NO_MEMORY;
    out->tags = memset(out->coefficients + rows, 0, rows);
    out->capacity = rows;
    return FAULT_NONE;
}

bool column_borrow(column *out, const chunk *chunks, size_t count, int64_t max_digits) {
    column made = {.chunks = chunks, .chunk_count = count};
    for (const chunk *it = chunks; it < chunks + count; it++) {
        /* Memory is sized by what the width can hold, since a row may break its precision. */
        int64_t rows = (int64_t)it->rows,
                widest = larger((int64_t)it->width * 5 / 2, it->scale) + 1;
        if (it->kind == CHUNK_TEXTS || it->scale < 0 || it->scale > SHORT_DIGITS || it->nulls < 0 ||
            it->scale != chunks->scale || widest > max_digits)
            return false;
        made.rows += it->rows;
        made.bad_rows += it->null_is_zero ? 0 : (size_t)it->nulls;
        made.written_scale = it->nulls < rows ? it->scale : made.written_scale;
        made.most_digits += rows * larger(it->precision, it->scale + 1);
        made.most_written_digits += rows * widest;
    }
    /* A column of one row serves every row, which only a stored one can. */
    if (made.rows > 1)
        *out = made;
    return made.rows > 1;
}

const chunk *column_chunk(const column *self, size_t row) {
    const chunk *found = self->chunks;
    for (size_t count = self->chunk_count; count > 1; count -= count / 2)
        found += found[count / 2].start <= row ? count / 2 : 0;
    return found;
}

void column_clear(column *self) {
    if (self->longs) {
        for (size_t row = 0; row < self->capacity; row++)
            if (column_tag(self, row) == TAG_LONG)
                number_clear(&self->longs[row]);
        memory_release(self->longs);
    }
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

bool column_common_scale(int *scale, const column *self, size_t start, size_t count) {
    uint8_t in_any = 0, in_all = (uint8_t)~TAG_INEXACT;
    for (size_t row = start; row < start + count; row++) {
        in_any |= self->tags[row];
        in_all &= self->tags[row];
    }
    bool is_common = (in_any & ~TAG_INEXACT) == in_all && in_all < TAG_LONG;
    *scale = is_common ? in_all : 0;
    return is_common;
}

/* Seals a block, bounding its short rows by the longest, which vector instructions can find. */
static void seal_block(column *self, size_t end) {
    int scale;
    bool has_others = !column_common_scale(&scale, self, self->rows, end - self->rows);
    for (size_t row = self->rows; has_others && row < end; row++) {
        int tag = column_tag(self, row);
        scale = tag < TAG_LONG && tag > scale ? tag : scale;
        self->bad_rows += tag > TAG_LONG;
        if (tag == TAG_LONG) {
            self->most_digits += number_digits(&self->longs[row]);
            self->most_written_digits += number_written_digits(&self->longs[row]);
            self->written_scale = larger(self->written_scale, self->longs[row].places);
        }
    }
    uint64_t bits = 0;
    for (size_t row = self->rows; row < end; row++)
        bits |= magnitude_of(self->coefficients[row]);
    int64_t digits = (int64_t)(end - self->rows) * larger(word_digits(bits), scale + 1);
    self->most_digits += digits;
    self->most_written_digits += digits;
    self->written_scale = larger(self->written_scale, scale);
    self->rows = end;
}

void column_seal(column *self, size_t end) {
    while (self->rows < end)
        seal_block(self, self->rows + block_rows(self->rows, end));
}

static inline void count_row(summary *sum, int64_t magnitude, int64_t places, bool is_zero) {
    int64_t written = larger(1, magnitude) + larger(0, places);
    sum->written_digits += written;
    sum->digits += is_zero ? 1 : written;
    sum->magnitude = larger(sum->magnitude, magnitude);
    sum->scale = larger(sum->scale, is_zero ? 0 : places);
}

void column_summarise(summary *out, const column *values) {
    summary sum = *out;
    while (sum.rows < values->rows) {
        size_t count = block_rows(sum.rows, values->rows);
        COLUMN_BLOCK(block);
        column_load(&block, values, sum.rows, count);
        for (size_t i = 0; i < count; i++, sum.rows++) {
            int digits = word_digits(magnitude_of(block.coefficients[i]));
            if (!block.misfits[i]) {
                count_row(&sum, digits - block.scale, block.own_scales[i], !digits);
            } else if (!column_fault(values, sum.rows)) {
                number x;
                column_get(&x, values, sum.rows);
                count_row(&sum, number_magnitude(&x), x.places, !x.count);
            }
        }
    }
    *out = sum;
}
