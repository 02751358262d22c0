/* Operations that pass once over an array of limbs. */
#include "natural.h"

const char *natural_setup(void) {
    return "portable";
}

size_t digits_span(const char *text, size_t length) {
    size_t i = 0;
    while (i < length && text[i] >= '0' && text[i] <= '9')
        i++;
    return i;
}

void digits_read(limb *limbs, const char *text, size_t count) {
    while (count--) {
        limb value = 0;
        for (int i = 0; i < LIMB_DIGITS; i++)
            value = value * 10 + (limb)(*text++ - '0');
        limbs[count] = value;
    }
}

void digits_write(char *text, const limb *limbs, size_t count) {
    for (; count--; text += LIMB_DIGITS) {
        limb value = limbs[count];
        for (int i = LIMB_DIGITS; i--; value /= 10)
            text[i] = (char)('0' + value % 10);
    }
}

limb limbs_add(limb *out, const limb *a, size_t a_count, const limb *b, size_t b_count) {
    limb carry = 0;
    for (size_t i = 0; i < a_count; i++) {
        limb sum = a[i] + (i < b_count ? b[i] : 0) + carry;
        carry = sum >= LIMB_BASE;
        out[i] = sum - carry * LIMB_BASE;
    }
    return carry;
}

limb limbs_sub(limb *out, const limb *a, size_t a_count, const limb *b, size_t b_count) {
    limb borrow = 0;
    for (size_t i = 0; i < a_count; i++) {
        limb difference = a[i] - (i < b_count ? b[i] : 0) - borrow;
        borrow = difference >> 31;
        out[i] = difference + borrow * LIMB_BASE;
    }
    return borrow;
}

int limbs_compare(const limb *a, const limb *b, size_t count) {
    while (count--)
        if (a[count] != b[count])
            return a[count] < b[count] ? -1 : 1;
    return 0;
}

limb limbs_mul_limb(limb *out, const limb *a, size_t count, limb factor) {
    uint64_t carry = 0;
    for (size_t i = 0; i < count; i++) {
        carry += (uint64_t)a[i] * factor;
        out[i] = (limb)(carry % LIMB_BASE);
        carry /= LIMB_BASE;
    }
    return (limb)carry;
}

limb limbs_div_limb(limb *out, const limb *a, size_t count, limb divisor) {
    uint64_t rest = 0;
    while (count--) {
        rest = rest * LIMB_BASE + a[count];
        out[count] = (limb)(rest / divisor);
        rest %= divisor;
    }
    return (limb)rest;
}
