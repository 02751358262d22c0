#include "calculation.h"

typedef struct {
    uint64_t digits;
    int64_t places;
    bool negative;
} word;

static inline bool load(word *out, const number *x) {
    if (x->count > 2)
        return false;
    *out = (word){number_word(x), x->places, x->negative};
    return true;
}

/* `places` is at least x's own. */
static inline bool align(word *x, int64_t places) {
    int64_t zeros = places - x->places;
    x->places = places;
    return zeros <= WORD_DIGITS &&
           !__builtin_mul_overflow(x->digits, POWERS_OF_TEN[zeros], &x->digits);
}

static inline bool add(word *x, word y) {
    int64_t places = larger(x->places, y.places);
    if (!align(x, places) || !align(&y, places))
        return false;
    if (x->negative == y.negative)
        return !__builtin_add_overflow(x->digits, y.digits, &x->digits);
    if (x->digits >= y.digits)
        x->digits -= y.digits;
    else
        *x = (word){y.digits - x->digits, places, y.negative};
    return true;
}

/* Rounds x's digits / divisor into the result, and leaves in x what is left over. */
static inline void divide(answer *out, word *x, uint64_t divisor, bool negative, int64_t scale,
                          rounding mode) {
    uint64_t quotient = x->digits / divisor, below = x->digits % divisor, above = divisor - below;
    bool away =
        below && rounds_away(mode, negative, quotient & 1, (below > above) - (below < above));
    number_from_word(&out->result, quotient + away, scale, negative);
    out->inexact = below != 0;
    x->digits = away ? above : below;
    x->negative ^= away;
}

static bool round_word(answer *out, word x, int64_t scale, rounding mode) {
    int64_t dropped = x.places - scale;
    if (dropped > WORD_DIGITS || (dropped <= 0 && !align(&x, scale)))
        return false;
    if (dropped > 0)
        divide(out, &x, POWERS_OF_TEN[dropped], x.negative, scale, mode);
    else
        number_from_word(&out->result, x.digits, scale, x.negative);
    return true;
}

static bool quotient(answer *out, const calculation *how, const plan *shape, word x, word y) {
    int64_t places = larger(x.places, y.places + shape->scale);
    if (!align(&x, places) || !align(&y, places - shape->scale))
        return false;
    answer found = EMPTY_ANSWER;
    divide(&found, &x, y.digits, x.negative != y.negative, shape->scale, how->mode);
    if (how->kind == OPERATION_DIV_MOD) {
        if (!align(&x, shape->remainder_scale))
            return false;
        number_from_word(&found.remainder, x.digits, x.places, x.negative);
    } else if (found.inexact && !how->has_scale) {
        return false;
    }
    *out = found;
    return true;
}

/* Replaces x by the exact sum, difference or product. */
static inline bool combine(word *x, operation kind, word y) {
    if (kind != OPERATION_MUL) {
        y.negative ^= kind == OPERATION_SUB;
        return add(x, y);
    }
    x->places += y.places;
    x->negative ^= y.negative;
    return !__builtin_mul_overflow(x->digits, y.digits, &x->digits);
}

bool word_apply(answer *out, const calculation *how, const plan *shape, const number *a,
                const number *b) {
    word x, y;
    if (!load(&x, a) || !load(&y, b))
        return false;
    if (how->kind == OPERATION_DIV || how->kind == OPERATION_DIV_MOD)
        return quotient(out, how, shape, x, y);
    return (how->kind == OPERATION_ROUND || combine(&x, how->kind, y)) &&
           round_word(out, x, shape->scale, how->mode);
}

bool word_exactly(number *out, operation kind, const number *a, const number *b) {
    word x, y;
    if (!load(&x, a) || !load(&y, b) || !combine(&x, kind, y))
        return false;
    number_from_word(out, x.digits, x.digits ? x.places : 0, x.negative);
    return true;
}
