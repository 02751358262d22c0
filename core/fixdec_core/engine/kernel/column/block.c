#include "block.h"

/* Five times this is 1, modulo 2^64. */
#define INVERSE_OF_FIVE UINT64_C(0xCCCCCCCCCCCCCCCD)
/* Rows with fewer places than this are not worth a search for zeros. */
#define PADDED_SCALE 4

/* Copies signed integers of one or two words, and tells whether all fit one. */
static inline bool copy_words(int64_t *restrict out, const uint8_t *at, size_t words,
                              size_t count) {
    uint64_t excess = 0;
    for (size_t i = 0; i < count; i++, at += 8 * words) {
        /* The next block can be on its way from memory while this one is worked. */
        __builtin_prefetch((const void *)((uintptr_t)at + 8 * words * BLOCK_ROWS));
        out[i] = LOAD(int64_t, at + 8 * piece_at(0, words));
        if (words == 2)
            excess |= LOAD(uint64_t, at + 8 * piece_at(1, words)) + ((uint64_t)out[i] >> 63);
    }
    return !excess;
}

/* Loads the usual block, whose rows all fit and share a scale. Returns false for any other. */
static bool load_uniform(column_block *out, const column *values, size_t start, size_t count) {
    if (values->tags) {
        out->coefficients = values->coefficients + start;
        return column_common_scale(&out->scale, values, start, count);
    }
    const chunk *part = column_chunk(values, start);
    size_t row = start - part->start;
    out->coefficients = out->room;
    out->scale = (int)part->scale;
    if (part->validity || part->kind != CHUNK_SIGNED || row + count > part->rows)
        return false;
    return part->width == 16
               ? copy_words(out->room, chunk_at(part, row), 2, count)
               : part->width == 8 && copy_words(out->room, chunk_at(part, row), 1, count);
}

static void gather_borrowed(signed_wide *all, column_block *out, const column *values, size_t start,
                            size_t count) {
    const chunk *next = column_chunk(values, start);
    for (size_t i = 0, row = start - next->start; i < count; row = 0) {
        const chunk part = *next++;
        for (; i < count && row < part.rows; i++, row++) {
            bool is_null = chunk_is_null(&part, row);
            if (is_null || !chunk_integer(&all[i], &part, row)) {
                all[i] = out->own_scales[i] = 0;
                out->misfits[i] |= !is_null || !part.null_is_zero;
            }
        }
    }
}

/* Aligns the rows to the block's scale. A long one may fit too, if it is padded with zeros. */
static void gather_stored(signed_wide *all, column_block *out, const column *values, size_t start,
                          size_t count) {
    for (size_t i = 0; i < count; i++) {
        int tag = column_tag(values, start + i);
        const number *x = tag == TAG_LONG ? &values->longs[start + i] : NULL;
        all[i] = 0;
        if (tag < TAG_LONG) {
            all[i] = (signed_wide)values->coefficients[start + i] *
                     (int64_t)POWERS_OF_TEN[out->scale - tag];
            out->own_scales[i] = (uint8_t)tag;
        } else if (x && x->places == out->scale && x->count && x->count <= 4 && !*number_limbs(x)) {
            for (size_t rank = x->count; rank--;)
                all[i] = all[i] * LIMB_BASE + number_sign(x) * (int64_t)number_limbs(x)[rank];
        } else {
            out->misfits[i] = 1;
        }
    }
}

/* Divides each row by 10^padding, or returns false if one has a remainder. An exact quotient is a
 * shift and a product with the inverse of 5^padding, and multiplying it back checks it. */
static bool narrow(column_block *out, const signed_wide *all, size_t count) {
    int zeros = out->padding;
    int64_t power = (int64_t)POWERS_OF_TEN[zeros];
    uint64_t inverse = 1;
    for (int i = 0; i < zeros; i++)
        inverse *= INVERSE_OF_FIVE;
    for (size_t i = 0; i < count; i++) {
        int64_t quotient = (int64_t)((uint64_t)((wide)all[i] >> (zeros & 63)) * inverse);
        if ((signed_wide)quotient * power != all[i]) {
            if (zeros && all[i] % power)
                return false;
            out->misfits[i] = 1;
            quotient = 0;
        }
        out->room[i] = quotient;
    }
    return true;
}

void column_load(column_block *out, const column *values, size_t start, size_t count) {
    bool is_uniform = load_uniform(out, values, start, count);
    if (!is_uniform && values->tags)
        out->scale = column_block_scale(values);
    memset(out->own_scales, out->scale, count);
    out->padding = 0;
    if (is_uniform && out->scale < PADDED_SCALE)
        return;

    signed_wide all[BLOCK_ROWS];
    if (!is_uniform)
        (values->tags ? gather_stored : gather_borrowed)(all, out, values, start, count);
    /* A multiple of 10^k is one of 2^k, so the lowest bit that any row has limits the padding. */
    uint64_t bits = UINT64_C(1) << out->scale;
    for (size_t i = 0; i < count && !(bits & 1); i++)
        bits |= (uint64_t)(is_uniform ? out->coefficients[i] : all[i]);
    if (is_uniform && bits & 1)
        return;
    for (size_t i = 0; is_uniform && i < count; i++)
        all[i] = out->coefficients[i];
    for (out->padding = __builtin_ctzll(bits); !narrow(out, all, count);)
        out->padding--;
    out->scale -= out->padding;
    out->coefficients = out->room;
}
