/* Division. */
#include "natural.h"

fault natural_divide(limb *quotient, limb *remainder, const limb *a, size_t a_count, const limb *b,
                     size_t b_count, job *work) {
    if (b_count == 1) {
        remainder[0] = limbs_div_limb(quotient, a, a_count, b[0]);
        return FAULT_NONE;
    }
    size_t n = b_count;
    limb *u = memory_take((a_count + 2 * n + 2) * sizeof(limb));
    if (!u)
        return FAULT_NO_MEMORY;
    limb *v = u + a_count + 1, *row = v + n;
    limb scale = LIMB_BASE / (b[n - 1] + 1);
    u[a_count] = limbs_mul_limb(u, a, a_count, scale);
    limbs_mul_limb(v, b, n, scale);
    for (size_t j = a_count - n + 1; j--;) {
        uint64_t guess = ((uint64_t)u[j + n] * LIMB_BASE + u[j + n - 1]) / v[n - 1];
        if (guess >= LIMB_BASE)
            guess = LIMB_BASE - 1;
        row[n] = limbs_mul_limb(row, v, n, (limb)guess);
        for (limb borrow = limbs_sub(u + j, u + j, n + 1, row, n + 1); borrow; guess--)
            borrow -= limbs_add(u + j, u + j, n + 1, v, n);
        quotient[j] = (limb)guess;
        if (n > 1000 && job_stopped(work)) {
            memory_release(u);
            return FAULT_STOPPED;
        }
    }
    limbs_div_limb(remainder, u, n, scale);
    memory_release(u);
    return FAULT_NONE;
}
