/* Multiplication. */
#include <string.h>

#include "natural.h"

fault natural_multiply(limb *product, const limb *a, size_t a_count, const limb *b, size_t b_count,
                       job *work) {
    memset(product, 0, a_count * sizeof(limb));
    for (size_t j = 0; j < b_count; j++) {
        uint64_t carry = 0;
        for (size_t i = 0; i < a_count; i++) {
            carry += (uint64_t)a[i] * b[j] + product[i + j];
            product[i + j] = (limb)(carry % LIMB_BASE);
            carry /= LIMB_BASE;
        }
        product[a_count + j] = (limb)carry;
        if (a_count > 1000 && job_stopped(work))
            return FAULT_STOPPED;
    }
    return FAULT_NONE;
}
