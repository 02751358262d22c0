#include "number.h"

#include <assert.h>
#include <string.h>

const number NUMBER_ONE = {.count = 1, .unused_digits = LIMB_DIGITS - 1, .local = {1}};

const uint64_t POWERS_OF_TEN[WORD_DIGITS + 1] = {
    1u,
    10u,
    100u,
    1000u,
    10000u,
    100000u,
    1000000u,
    10000000u,
    100000000u,
    1000000000u,
    10000000000u,
    100000000000u,
    1000000000000u,
    10000000000000u,
    100000000000000u,
    1000000000000000u,
    10000000000000000u,
    100000000000000000u,
    1000000000000000000u,
    10000000000000000000u,
};

limb *number_reserve(number *out, size_t count) {
    assert(!out->on_heap);
    if (count <= INLINE_LIMBS)
        return out->local;
    out->heap = count <= UINT32_MAX / sizeof(limb) ? memory_take(count * sizeof(limb)) : NULL;
    out->on_heap = out->heap != NULL;
    return out->heap;
}

void number_seal(number *out, size_t count, int64_t places, bool negative) {
    const limb *limbs = number_limbs(out);
    while (count && !limbs[count - 1])
        count--;
    out->count = (uint32_t)count;
    out->unused_digits = count ? unused_digits_of(limbs[count - 1]) : 0;
    out->places = places;
    out->negative = negative && count;
}

void number_from_wide(number *out, wide digits, int64_t places, bool negative) {
    size_t count = 0;
    for (; digits >> 64; digits /= LIMB_BASE)
        out->local[count++] = (limb)(digits % LIMB_BASE);
    for (uint64_t rest = (uint64_t)digits; rest; rest /= LIMB_BASE)
        out->local[count++] = (limb)(rest % LIMB_BASE);
    number_seal(out, count, places, negative);
}

fault number_align(number *out, const number *x, int64_t places, size_t room) {
    assert(places >= x->places || !x->count);
    uint64_t zeros = x->count ? (uint64_t)(places - x->places) : 0;
    size_t low = zeros / LIMB_DIGITS;
    limb factor = (limb)POWERS_OF_TEN[zeros % LIMB_DIGITS];
    size_t count = low + x->count + (factor > 1);
    limb *limbs = number_reserve(out, count > room ? count : room);
    if (!limbs)
        return FAULT_NO_MEMORY;

    memset(limbs, 0, low * sizeof(limb));
    if (factor > 1)
        limbs[count - 1] = limbs_mul_limb(limbs + low, number_limbs(x), x->count, factor);
    else
        memcpy(limbs + low, number_limbs(x), x->count * sizeof(limb));
    number_seal(out, count, places, x->negative);
    return FAULT_NONE;
}

int64_t number_trailing_zeros(const number *x) {
    const limb *lowest = number_limbs(x);
    int64_t zeros = 0;
    for (; !*lowest; lowest++)
        zeros += LIMB_DIGITS;
    for (limb rest = *lowest; rest % 10 == 0; rest /= 10)
        zeros++;
    return zeros;
}

/* Compares magnitudes whose leading digits are in the same place, aligning `coarse` as it goes. */
static int compare_digits(const number *coarse, const number *fine) {
    const limb *x = number_limbs(coarse), *y = number_limbs(fine);
    uint64_t zeros = (uint64_t)(fine->places - coarse->places);
    if (!zeros)
        return limbs_compare(x, y, fine->count);

    size_t low = zeros / LIMB_DIGITS;
    limb factor = (limb)POWERS_OF_TEN[zeros % LIMB_DIGITS], split = LIMB_BASE / factor;
    for (size_t i = fine->count; i--;) {
        limb upper = i >= low && i - low < coarse->count ? x[i - low] % split * factor : 0;
        limb aligned = upper + (i > low ? x[i - low - 1] / split : 0);
        if (aligned != y[i])
            return aligned > y[i] ? 1 : -1;
    }
    return 0;
}

int number_compare(const number *a, const number *b) {
    int sign = number_sign(a);
    if (sign != number_sign(b))
        return sign > number_sign(b) ? 1 : -1;
    if (!sign)
        return 0;
    if (number_magnitude(a) != number_magnitude(b))
        return number_magnitude(a) > number_magnitude(b) ? sign : -sign;
    return a->places <= b->places ? sign * compare_digits(a, b) : -sign * compare_digits(b, a);
}
