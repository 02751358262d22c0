#include "calculation.h"

/* Adds or subtracts magnitudes into `limbs`, which may be x itself, and seals the outcome. */
static void combine(number *out, limb *limbs, const number *x, bool x_negative, const number *y,
                    bool y_negative) {
    bool swap = x->count < y->count;
    if (x->count == y->count && x_negative != y_negative)
        swap = limbs_compare(number_limbs(x), number_limbs(y), x->count) < 0;
    const number *big = swap ? y : x, *small = swap ? x : y;

    size_t count = big->count;
    if (x_negative == y_negative)
        limbs[count] =
            limbs_add(limbs, number_limbs(big), count, number_limbs(small), small->count);
    else
        limbs[count] =
            limbs_sub(limbs, number_limbs(big), count, number_limbs(small), small->count);
    number_seal(out, count + 1, y->places, swap ? y_negative : x_negative);
}

fault exact_sum(number *out, const number *a, const number *b, bool subtract) {
    bool b_negative = b->negative != subtract;
    /* A zero may have any scale, so nothing is aligned to it. */
    if (!a->count || !b->count) {
        const number *other = a->count ? a : b;
        fault problem = number_copy(out, other);
        out->negative = a->count ? a->negative : b_negative && out->count;
        return problem;
    }

    bool a_is_coarse = a->places <= b->places;
    const number *coarse = a_is_coarse ? a : b, *fine = a_is_coarse ? b : a;
    int64_t zeros = fine->places - coarse->places;
    int64_t aligned_count = (number_precision(coarse) + zeros + LIMB_DIGITS - 1) / LIMB_DIGITS;
    size_t room = (size_t)larger(aligned_count, fine->count) + 1;
    if (zeros) {
        fault problem = number_align(out, coarse, fine->places, room);
        if (problem)
            return problem;
        coarse = out;
    } else if (!number_reserve(out, room)) {
        return FAULT_NO_MEMORY;
    }
    combine(out, out->on_heap ? out->heap : out->local, coarse,
            a_is_coarse ? a->negative : b_negative, fine, a_is_coarse ? b_negative : a->negative);
    return FAULT_NONE;
}

fault exact_product(number *out, const number *a, const number *b, cancellation *cancel) {
    size_t count = a->count && b->count ? (size_t)a->count + b->count : 0;
    limb *limbs = number_reserve(out, count);
    if (!limbs)
        return FAULT_NO_MEMORY;
    if (count) {
        fault problem =
            natural_multiply(limbs, number_limbs(a), a->count, number_limbs(b), b->count, cancel);
        if (problem)
            return problem;
    }
    number_seal(out, count, a->places + b->places, a->negative != b->negative);
    return FAULT_NONE;
}

void seal_rounded(number *out, limb *limbs, size_t count, bool away, int64_t places,
                  bool negative) {
    limbs[count] = 0;
    for (size_t i = 0; away; i++) {
        away = ++limbs[i] == LIMB_BASE;
        if (away)
            limbs[i] = 0;
    }
    number_seal(out, count + 1, places, negative);
}

/* Weighs the lowest `dropped` digits against a half. False if they are all zero. */
static bool weigh_dropped(int *against_half, const number *x, uint64_t dropped) {
    size_t top = (dropped - 1) / LIMB_DIGITS;
    *against_half = -1;
    if (top >= x->count)
        return true;

    const limb *limbs = number_limbs(x);
    bool more = false;
    for (size_t i = top; i-- && !more;)
        more = limbs[i] != 0;
    limb unit = (limb)POWERS_OF_TEN[dropped - top * LIMB_DIGITS], leading = limbs[top] % unit;
    if (leading >= unit / 2)
        *against_half = leading > unit / 2 || more;
    return leading || more;
}

fault rescale(number *out, bool *inexact, const number *x, int64_t scale, rounding mode) {
    if (!x->count || x->places <= scale)
        return number_align(out, x, scale, 0);

    uint64_t dropped = (uint64_t)(x->places - scale);
    size_t low = dropped / LIMB_DIGITS, count = low < x->count ? x->count - low : 0;
    limb *limbs = number_reserve(out, count + 1);
    if (!limbs)
        return FAULT_NO_MEMORY;
    if (count)
        limbs_div_limb(limbs, number_limbs(x) + low, count,
                       (limb)POWERS_OF_TEN[dropped % LIMB_DIGITS]);

    int against_half;
    bool away = false;
    if (weigh_dropped(&against_half, x, dropped)) {
        *inexact = true;
        away = rounds_away(mode, x->negative, count && limbs[0] % 2, against_half);
    }
    seal_rounded(out, limbs, count, away, scale, x->negative);
    return FAULT_NONE;
}

fault rescale_in_place(number *x, bool *inexact, int64_t scale, rounding mode) {
    if (x->places == scale)
        return FAULT_NONE;
    number before = *x;
    *x = EMPTY_NUMBER;
    fault problem = rescale(x, inexact, &before, scale, mode);
    number_clear(&before);
    return problem;
}
