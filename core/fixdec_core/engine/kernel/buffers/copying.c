#include "../column/block.h"
#include "buffers.h"

/* Reads an everyday amount, such as -19.99, in one pass. Returns false for any other text.
 * The text has at most SHORT_DIGITS characters, so the row is short. */
static inline bool read_amount(column *out, size_t row, const char *text, const char *end) {
    bool negative = text < end && *text == '-';
    const char *first = text + negative, *point = NULL;
    int64_t digits = 0;
    for (const char *at = first; at < end; at++) {
        if (*at >= '0' && *at <= '9')
            digits = digits * 10 + (*at - '0');
        else if (*at == '.' && !point && at > first)
            point = at;
        else
            return false;
    }
    column_set_short(out, row, negative ? -digits : digits, point ? (int)(end - point - 1) : 0);
    return first < end;
}

inline fault column_read_text(column *out, size_t row, span text, task *under) {
    if (text.length <= SHORT_DIGITS && (int64_t)text.length <= under->max_digits &&
        read_amount(out, row, text.start, text.start + text.length))
        return FAULT_NONE;
    number x = EMPTY_NUMBER;
    fault problem = text_read(&x, text, under->max_digits);
    if (problem == FAULT_INVALID_NUMBER)
        column_set_bad(out, row, problem);
    else if (problem || (problem = column_set(out, row, &x, false)))
        return problem;
    return task_progress(under, (int64_t)text.length);
}

static fault read_row(column *out, const chunk *source, size_t row, task *under) {
    bool is_null = chunk_is_null(source, row);
    /* The empty text makes a bad row. */
    if (is_null ? !source->null_is_zero : source->kind == CHUNK_TEXTS)
        return column_read_text(out, source->start + row,
                                is_null ? (span){"", 0} : chunk_text(source, row), under);
    number x;
    chunk_number(&x, source, row);
    return number_digits(&x) > under->max_digits ? FAULT_OPERAND_TOO_LARGE
                                                 : column_set(out, source->start + row, &x, false);
}

fault column_read_chunk(column *out, const chunk *source, task *under) {
    size_t row = 0;
    fault problem = FAULT_NONE;
    /* Rows are sealed while they are still in the processor's cache. */
    while (row < source->rows && !problem) {
        size_t end = row + block_rows(row, source->rows);
        while (row < end && !(problem = read_row(out, source, row, under)))
            row++;
        column_seal(out, source->start + row);
        problem = problem ? problem : task_progress(under, BLOCK_ROWS * SHORT_DIGITS);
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
        if (problem || (problem = task_progress(under, precision))) {
            *row = i;
            return problem;
        }
    }
    return FAULT_NONE;
}
