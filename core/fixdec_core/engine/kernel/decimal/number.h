/* A signed decimal. */
#pragma once

#include "../natural/natural.h"

/* These are the compiler's 128-bit integers, which ISO C lacks. */
__extension__ typedef unsigned __int128 wide;
__extension__ typedef __int128 signed_wide;

/* The product of two amounts of 38 digits needs no memory of its own. */
#define INLINE_LIMBS 10

/* The value is the limbs / 10^places; negative places stand for zeros before the point.
 *
 * In normal form the top limb is not zero, so zero has no limbs, and zero is not negative.
 * A number owns its limbs and may be moved by assignment. A function that fills one expects it
 * empty, and its caller clears it afterwards whether or not the function failed.
 */
typedef struct {
    int64_t places;
    uint32_t count;
    uint8_t unused_digits; /* The top limb's leading zeros, kept because every limit asks. */
    bool negative;
    bool on_heap;
    union {
        limb local[INLINE_LIMBS];
        limb *heap;
    };
} number;

#define EMPTY_NUMBER ((number){0})

extern const number NUMBER_ONE;

#define WORD_DIGITS 19
extern const uint64_t POWERS_OF_TEN[WORD_DIGITS + 1];

static inline int64_t larger(int64_t a, int64_t b) {
    return a > b ? a : b;
}

static inline uint64_t magnitude_of(int64_t x) {
    return x < 0 ? -(uint64_t)x : (uint64_t)x;
}

/* Counts a word's digits. Zero has none. */
static inline int word_digits(uint64_t word) {
    /* 1233 / 4096 is just under log10(2), so the guess is right or one too low. */
    int guess = (64 - __builtin_clzll(word | 1)) * 1233 >> 12;
    return guess + (word >= POWERS_OF_TEN[guess]);
}

static inline const limb *number_limbs(const number *x) {
    return x->on_heap ? x->heap : x->local;
}

/* Returns the digits of a number that has at most two limbs. */
static inline uint64_t number_word(const number *x) {
    const limb *limbs = number_limbs(x);
    return (x->count > 1 ? (uint64_t)limbs[1] * LIMB_BASE : 0) + (x->count ? limbs[0] : 0);
}

/* Counts the leading zeros of a top limb. A top limb of zero means no limbs, and so none. */
static inline uint8_t unused_digits_of(limb top) {
    return top ? (uint8_t)(LIMB_DIGITS - word_digits(top)) : 0;
}

/* Counts the digits in the limbs, without leading zeros. */
static inline int64_t number_precision(const number *x) {
    return (int64_t)x->count * LIMB_DIGITS - x->unused_digits;
}

/* The next four are as in engine/interface.py. */
static inline int number_sign(const number *x) {
    return x->negative ? -1 : x->count != 0;
}

static inline int64_t number_scale(const number *x) {
    return larger(0, x->places);
}

static inline int64_t number_magnitude(const number *x) {
    return x->count ? number_precision(x) - x->places : 0;
}

static inline int64_t number_digits(const number *x) {
    return x->count ? larger(1, number_magnitude(x)) + number_scale(x) : 1;
}

/* Counts as number_digits does, but includes the fraction of a zero. */
static inline int64_t number_written_digits(const number *x) {
    return larger(1, number_magnitude(x)) + number_scale(x);
}

static inline void number_negate(number *x) {
    x->negative = !x->negative && x->count;
}

static inline void number_clear(number *x) {
    if (x->on_heap)
        memory_release(x->heap);
    *x = EMPTY_NUMBER;
}

static inline void number_from_word(number *out, uint64_t word, int64_t places, bool negative) {
    uint32_t count = 0;
    uint64_t top = word;
    for (; top >= LIMB_BASE; top /= LIMB_BASE)
        out->local[count++] = (limb)(top % LIMB_BASE);
    out->local[count] = (limb)top;
    out->count = count + (top != 0);
    out->unused_digits = unused_digits_of((limb)top);
    out->places = places;
    out->negative = negative && word;
}

void number_from_wide(number *out, wide digits, int64_t places, bool negative);

/* Returns room for `count` limbs, to be filled and then sealed, or NULL if there is no memory. */
limb *number_reserve(number *out, size_t count);
/* Brings the first `count` reserved limbs to normal form. */
void number_seal(number *out, size_t count, int64_t places, bool negative);

/* Copies x with `places`, which is at least x's own. Reserves `room` limbs or more. */
fault number_align(number *out, const number *x, int64_t places, size_t room);

static inline fault number_copy(number *out, const number *x) {
    if (x->on_heap)
        return number_align(out, x, x->places, 0);
    *out = *x;
    return FAULT_NONE;
}

/* Counts the zeros that end the limbs of a number other than zero. */
int64_t number_trailing_zeros(const number *x);

/* Returns -1, 0 or 1. */
int number_compare(const number *a, const number *b);

/* text.c */
typedef struct {
    const char *start;
    size_t length;
} span;

/* Reads any number. `out` is left empty on a fault, and no memory is taken for one too large. */
fault text_read(number *out, span text, int64_t max_digits);

/* Counts the characters that text_write needs, which are those that it writes without `trim`. */
static inline size_t text_length(const number *x) {
    return (size_t)number_written_digits(x) + x->negative + (x->places > 0);
}

/* Returns the length written. There is no terminating zero. */
size_t text_write(char *text, const number *x, bool trim);
