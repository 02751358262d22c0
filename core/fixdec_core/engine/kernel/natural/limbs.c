/* Operations that pass once over an array of limbs: whole vectors first, then what is left. */
#include <assert.h>
#include <string.h>

#include "loops/path.h"

static void copy_rest(limb *out, const limb *a, size_t done, size_t count) {
    if (out != a && done < count)
        memcpy(out + done, a + done, (count - done) * sizeof(limb));
}

limb limbs_add(limb *out, const limb *a, size_t a_count, const limb *b, size_t b_count) {
    assert(a_count >= b_count);
    size_t i = b_count - b_count % GROUP;
    limb carry = i ? chosen_path->add(out, a, b, i) : 0;
    for (; i < b_count; i++) {
        limb sum = a[i] + b[i] + carry;
        carry = sum >= LIMB_BASE;
        out[i] = sum - (LIMB_BASE & -carry);
    }
    for (; carry && i < a_count; i++) {
        carry = a[i] == LIMB_BASE - 1;
        out[i] = carry ? 0 : a[i] + 1;
    }
    copy_rest(out, a, i, a_count);
    return carry;
}

limb limbs_sub(limb *out, const limb *a, size_t a_count, const limb *b, size_t b_count) {
    assert(a_count >= b_count);
    size_t i = b_count - b_count % GROUP;
    limb borrow = i ? chosen_path->sub(out, a, b, i) : 0;
    for (; i < b_count; i++) {
        limb taken = b[i] + borrow;
        borrow = a[i] < taken;
        out[i] = a[i] - taken + (LIMB_BASE & -borrow);
    }
    for (; borrow && i < a_count; i++) {
        borrow = a[i] == 0;
        out[i] = borrow ? LIMB_BASE - 1 : a[i] - 1;
    }
    copy_rest(out, a, i, a_count);
    return borrow;
}

int limbs_compare(const limb *a, const limb *b, size_t count) {
    while (count--)
        if (a[count] != b[count])
            return a[count] < b[count] ? -1 : 1;
    return 0;
}

limb limbs_mul_limb(limb *out, const limb *a, size_t count, limb factor) {
    assert(factor < LIMB_BASE);
    size_t i = count - count % GROUP;
    uint64_t carry = i ? chosen_path->mul_limb(out, a, i, factor) : 0;
    for (; i < count; i++) {
        carry += (uint64_t)a[i] * factor;
        out[i] = (limb)(carry % LIMB_BASE);
        carry /= LIMB_BASE;
    }
    return (limb)carry;
}

limb limbs_div_limb(limb *out, const limb *a, size_t count, limb divisor) {
    assert(divisor > 0);
    if (divisor == 1) {
        copy_rest(out, a, 0, count);
        return 0;
    }
    /* To divide by a factor of the base, such as a power of ten, multiply by the other factor and
     * drop a limb. Unlike long division, that needs no remainder from the limb above. */
    if (count > GROUP && LIMB_BASE % divisor == 0) {
        limb lowest = a[0];
        out[count - 1] = limbs_mul_limb(out, a + 1, count - 1, LIMB_BASE / divisor);
        out[0] += lowest / divisor;
        return lowest % divisor;
    }
    uint64_t rest = 0;
    while (count--) {
        rest = rest * LIMB_BASE + a[count];
        out[count] = (limb)(rest / divisor);
        rest %= divisor;
    }
    return (limb)rest;
}
