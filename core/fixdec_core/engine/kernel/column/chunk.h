/* Consecutive rows in one of Arrow's layouts, read where they lie. */
#pragma once

#include <string.h>

#include "../decimal/number.h"

#define WIDEST_BYTES 32

/* Mirrors ChunkKind in engine/buffers.py. */
typedef enum {
    CHUNK_TEXTS,
    CHUNK_SIGNED,
    CHUNK_UNSIGNED,
} chunk_kind;

/* The buffers are in the machine's byte order. A decimal is a signed integer with a scale. */
typedef struct {
    chunk_kind kind;
    size_t width; /* The bytes of an integer (1 to 32), or of a text's offset (4 or 8). */
    int64_t precision;
    int64_t scale;
    size_t start; /* The rows of the column that come before this chunk's. */
    size_t first; /* The rows of the buffers that do. */
    size_t rows;
    int64_t nulls;           /* This is negative if nobody has counted them. */
    const uint8_t *validity; /* A bit a row, clear for a null. It may be NULL. */
    const uint8_t *values;   /* The integers, or where each text starts and the last one ends. */
    const char *characters;
    bool null_is_zero; /* Otherwise a null is a bad row. */
} chunk;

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

static inline const uint8_t *chunk_at(const chunk *self, size_t row) {
    return self->values + (self->first + row) * self->width;
}

static inline bool chunk_is_null(const chunk *self, size_t row) {
    size_t bit = self->first + row;
    return self->validity && !(self->validity[bit / 8] >> bit % 8 & 1);
}

/* Returns a row's text, in a chunk of texts. */
static inline span chunk_text(const chunk *self, size_t row) {
    int64_t start = load_signed(chunk_at(self, row), self->width);
    size_t length = (size_t)(load_signed(chunk_at(self, row + 1), self->width) - start);
    return (span){length ? self->characters + start : "", length};
}

/* Loads a row's integer, and tells whether 128 bits hold it. */
static inline bool chunk_integer(signed_wide *out, const chunk *self, size_t row) {
    const uint8_t *at = chunk_at(self, row);
    if (self->width < 16) {
        *out = load_signed(at, self->width);
        if (self->kind == CHUNK_UNSIGNED && *out < 0)
            *out += (signed_wide)1 << 8 * self->width;
        return true;
    }
    size_t halves = self->width / 16;
    *out = LOAD(signed_wide, at + 16 * piece_at(0, halves));
    return halves == 1 || LOAD(signed_wide, at + 16 * piece_at(1, halves)) == -(*out < 0);
}

/* Fills `out` with a row's number, or zero for a null. It takes no memory. */
void chunk_number(number *out, const chunk *self, size_t row);

/* Negates a two's complement integer whose 32-bit pieces are listed from the lowest. */
void negate_pieces(uint32_t *pieces, size_t count);
