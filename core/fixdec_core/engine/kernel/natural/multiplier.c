/* Reused transforms and wrap-around products. */
#include "multiplier.h"

#include <assert.h>

#include "thresholds.h"

fault multiplier_make(multiplier *made, const limb *limbs, size_t count, size_t other_count,
                      size_t exact_count, cancellation *cancel) {
    *made = (multiplier){.limbs = limbs, .count = count, .cancel = cancel};
    size_t shorter = count < other_count ? count : other_count;
    size_t longer = count + other_count - shorter;
    if (shorter < REUSED_TRANSFORM_LIMBS || longer / shorter > 2 * LOPSIDED_RATIO)
        return FAULT_NONE;
    size_t length = transform_length(exact_count > longer ? exact_count : longer);
    return spectrum_make(&made->kept, limbs, count, length, cancel);
}

void multiplier_release(multiplier *factor) {
    spectrum_release(&factor->kept);
}

fault multiplier_apply(limb *product, const multiplier *factor, const limb *a, size_t a_count) {
    if (factor->kept.block)
        return spectrum_multiply(product, &factor->kept, a, a_count);
    return natural_multiply(product, a, a_count, factor->limbs, factor->count, factor->cancel);
}

fault multiplier_subtract(limb *from, size_t small_count, const multiplier *factor, const limb *a,
                          size_t a_count, limb *scratch) {
    size_t count = a_count + factor->count, length = factor->kept.plan.length;
    assert(small_count <= count);
    fault failed = multiplier_apply(scratch, factor, a, a_count);
    if (failed)
        return failed;
    if (!factor->kept.block || count <= length) {
        limbs_sub(from, from, small_count, scratch, small_count);
        return FAULT_NONE;
    }
    /* The product wrapped round, but the difference is below the modulus, so its residue is it.
     * Nor can a difference of zero show as all nines: equal numbers wrap to equal limbs. */
    assert(small_count < length);
    add_wrapped(from, length, from + length, count - length);
    limb borrow = limbs_sub(from, from, length, scratch, length);
    limbs_sub(from, from, length, &borrow, 1);
    return FAULT_NONE;
}
