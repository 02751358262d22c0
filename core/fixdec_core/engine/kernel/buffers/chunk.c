#include "chunk.h"

#include <string.h>

#include "../decimal/exact.h"
#include "../decimal/text.h"

#define WIDEST_BYTES 32
/* Rows are sealed while they are still in the processor's cache. */
#define SEALED_TOGETHER 1024

/* Returns where the piece of a wide integer with this rank is, counting from the lowest. */
static inline size_t piece_at(size_t rank, size_t pieces) {
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? rank : pieces - 1 - rank;
}

/* Buffers may be unaligned, so every load goes through memcpy. */
#define LOAD(type, at) (*(type *)memcpy(&(type){0}, (at), sizeof(type)))

static inline int64_t load_signed(const uint8_t *at, size_t width) {
    return width == 8   ? LOAD(int64_t, at)
           : width == 4 ? LOAD(int32_t, at)
           : width == 2 ? LOAD(int16_t, at)
                        : LOAD(int8_t, at);
}

const char *chunk_text(size_t *length, const chunk *self, size_t row) {
    const uint8_t *offset = self->values + (self->first + row) * self->width;
    int64_t start = load_signed(offset, self->width);
    *length = (size_t)(load_signed(offset + self->width, self->width) - start);
    return *length ? self->characters + start : "";
}

size_t chunk_characters(const chunk *self) {
    if (!self->rows)
        return 0;
    const uint8_t *first = self->values + self->first * self->width;
    const uint8_t *last = first + self->rows * self->width;
    return (size_t)(load_signed(last, self->width) - load_signed(first, self->width));
}

fault column_read_text(column *out, size_t row, const char *text, size_t length, task *under) {
    amount found;
    if (length <= SHORT_DIGITS && (int64_t)length <= under->max_digits &&
        text_read_amount(&found, text, text + length)) {
        int64_t digits = (int64_t)found.digits;
        column_set_short(out, row, found.negative ? -digits : digits, found.places);
        return FAULT_NONE;
    }
    number x = EMPTY_NUMBER;
    fault problem = text_read(&x, text, length, under->max_digits);
    if (problem != FAULT_INVALID_NUMBER)
        return problem ? problem : column_set(out, row, &x, false);
    column_set_bad(out, row, problem);
    return FAULT_NONE;
}

/* Negates a two's complement integer whose 32-bit pieces are listed from the lowest. */
static void negate_pieces(uint32_t *pieces, size_t count) {
    bool carry = true;
    for (size_t i = 0; i < count; i++) {
        pieces[i] = ~pieces[i] + carry;
        carry = carry && !pieces[i];
    }
}

/* Loads an integer of any width as its magnitude's pieces, and returns their count. */
static size_t load_pieces(uint32_t *pieces, bool *negative, const chunk *source,
                          const uint8_t *at) {
    size_t count = source->width / 4;
    if (count) {
        for (size_t i = 0; i < count; i++)
            pieces[i] = LOAD(uint32_t, at + 4 * piece_at(i, count));
    } else {
        uint32_t mask = source->kind == CHUNK_SIGNED ? ~0u : ~(~0u << 8 * source->width);
        pieces[count++] = (uint32_t)load_signed(at, source->width) & mask;
    }
    *negative = source->kind == CHUNK_SIGNED && pieces[count - 1] >> 31;
    if (*negative)
        negate_pieces(pieces, count);
    return count;
}

/* Converts an integer of any width and scale, by dividing out one limb at a time. */
static fault read_integer(column *out, size_t row, const chunk *source, const uint8_t *at,
                          task *under) {
    uint32_t pieces[WIDEST_BYTES / 4];
    limb found[WIDEST_BYTES / 4 + 1];
    bool negative;
    size_t count = load_pieces(pieces, &negative, source, at), limbs = 0;
    for (;;) {
        while (count && !pieces[count - 1])
            count--;
        if (!count)
            break;
        uint64_t rest = 0;
        for (size_t i = count; i--; rest %= LIMB_BASE) {
            rest = rest << 32 | pieces[i];
            pieces[i] = (uint32_t)(rest / LIMB_BASE);
        }
        found[limbs++] = (limb)rest;
    }

    number x = EMPTY_NUMBER;
    limb *room = number_reserve(&x, limbs);
    if (!room)
        return FAULT_NO_MEMORY;
    memcpy(room, found, limbs * sizeof(limb));
    number_seal(&x, limbs, limbs ? source->scale : larger(0, source->scale), negative);
    if (number_digits(&x) <= under->max_digits)
        return column_set(out, row, &x, false);
    number_clear(&x);
    return FAULT_OPERAND_TOO_LARGE;
}

/* Loads a signed integer, and tells whether it is a short row's coefficient. */
static inline bool load_short(int64_t *out, const uint8_t *at, size_t width) {
    size_t words = width / 8;
    *out = words ? LOAD(int64_t, at + 8 * piece_at(0, words)) : load_signed(at, width);
    bool fits = is_short_coefficient(*out);
    for (size_t i = 1; i < words; i++)
        fits &= LOAD(int64_t, at + 8 * piece_at(i, words)) == -(*out < 0);
    return fits;
}

static inline bool is_null(const chunk *source, size_t row) {
    size_t bit = source->first + row;
    return source->validity && !(source->validity[bit / 8] >> bit % 8 & 1);
}

/* Sets rows for as long as they are short and not null, and returns the first that is not. */
static inline size_t read_short_run(column *out, size_t base, const chunk source, size_t width,
                                    size_t row, size_t end) {
    int64_t *coefficients = out->coefficients + base;
    const uint8_t *values = source.values + source.first * width;
    size_t start = row;
    while (row < end && !is_null(&source, row) &&
           load_short(&coefficients[row], values + row * width, width))
        row++;
    memset(out->tags + base + start, (int)source.scale, row - start);
    return row;
}

static fault read_row(column *out, size_t base, const chunk *source, size_t row, int64_t *pending,
                      task *under) {
    if (is_null(source, row)) {
        if (source->null_is_zero)
            column_set_short(out, base + row, 0, 0);
        else
            column_set_bad(out, base + row, FAULT_INVALID_NUMBER);
        return FAULT_NONE;
    }
    if (source->kind != CHUNK_TEXTS) {
        const uint8_t *at = source->values + (source->first + row) * source->width;
        return read_integer(out, base + row, source, at, under);
    }
    size_t length;
    const char *text = chunk_text(&length, source, row);
    fault problem = task_progress(under, pending, (int64_t)length);
    return problem ? problem : column_read_text(out, base + row, text, length, under);
}

fault column_read_chunk(column *out, const chunk *source, task *under) {
    bool may_be_short = source->kind == CHUNK_SIGNED && source->scale >= 0 &&
                        source->scale <= SHORT_DIGITS && under->max_digits > SHORT_DIGITS;
    size_t base = out->rows, row = 0;
    int64_t pending = 0;
    fault problem = FAULT_NONE;
    while (row < source->rows && !problem) {
        size_t end = source->rows - row > SEALED_TOGETHER ? row + SEALED_TOGETHER : source->rows;
        while (row < end && !problem) {
            /* Naming the common widths lets the compiler make a loop for each. */
            if (may_be_short)
                row = source->width == 16 ? read_short_run(out, base, *source, 16, row, end)
                      : source->width == 8
                          ? read_short_run(out, base, *source, 8, row, end)
                          : read_short_run(out, base, *source, source->width, row, end);
            if (row < end && !(problem = read_row(out, base, source, row, &pending, under)))
                row++;
        }
        column_seal(out, base + row);
        if (!problem)
            problem = task_progress(under, &pending, SEALED_TOGETHER * SHORT_DIGITS);
    }
    return problem;
}

/* Writes any number that fits, by Horner's rule on 32-bit pieces. */
static fault write_decimal(uint8_t *at, const number *x, size_t width, int64_t precision,
                           int64_t scale) {
    if (x->count && number_magnitude(x) + scale > precision)
        return FAULT_RESULT_TOO_LARGE;
    number aligned = EMPTY_NUMBER;
    bool inexact = false;
    fault problem = rescale(&aligned, &inexact, x, scale, ROUND_DOWN);

    uint32_t pieces[WIDEST_BYTES / 4] = {0};
    size_t count = width / 4;
    for (size_t rank = aligned.count; rank--;) {
        uint64_t carry = number_limbs(&aligned)[rank];
        for (size_t i = 0; i < count; i++, carry >>= 32) {
            carry += (uint64_t)pieces[i] * LIMB_BASE;
            pieces[i] = (uint32_t)carry;
        }
    }
    if (aligned.negative)
        negate_pieces(pieces, count);
    for (size_t i = 0; i < count; i++)
        memcpy(at + 4 * piece_at(i, count), &pieces[i], 4);
    number_clear(&aligned);
    return problem ? problem : inexact ? FAULT_RESULT_TOO_LARGE : FAULT_NONE;
}

/* Writes rows for as long as they are short and have the scale, and returns the first other. */
static inline size_t write_short_run(uint8_t *values, const column source, size_t words,
                                     int64_t scale, size_t row) {
    for (; row < source.rows && column_tag(&source, row) == scale; row++) {
        int64_t low = source.coefficients[row], sign = -(low < 0);
        for (size_t i = 0; i < words; i++)
            memcpy(values + 8 * (row * words + piece_at(i, words)), i ? &sign : &low, 8);
    }
    return row;
}

fault column_write_decimals(uint8_t *values, uint8_t *validity, size_t *row, const column *source,
                            size_t width, int64_t precision, int64_t scale, task *under) {
    memset(validity, 0xFF, (source->rows + 7) / 8);
    bool short_rows_fit = scale <= SHORT_DIGITS && precision >= SHORT_DIGITS;
    int64_t pending = 0;
    for (size_t i = 0; i < source->rows; i++) {
        if (short_rows_fit)
            i = width == 16 ? write_short_run(values, *source, 2, scale, i)
                            : write_short_run(values, *source, 4, scale, i);
        if (i == source->rows)
            break;
        number x;
        column_get(&x, source, i);
        if (column_fault(source, i))
            validity[i / 8] &= (uint8_t)~(1u << i % 8);
        fault problem = write_decimal(values + i * width, &x, width, precision, scale);
        if (problem || (problem = task_progress(under, &pending, precision))) {
            *row = i;
            return problem;
        }
    }
    return FAULT_NONE;
}
