/* A number made ready to multiply several others, by whichever algorithm suits their lengths. */
#pragma once

#include "transform.h"

typedef struct {
    const limb *limbs;
    size_t count;
    cancellation *cancel;
    spectrum kept; /* its block is NULL where keeping a transform would not pay */
} multiplier;

/* Prepares for operands of up to `other_count` limbs. Products of up to `exact_count` limbs come
 * out whole; longer ones serve multiplier_subtract alone. Release it even if this fails. */
fault multiplier_make(multiplier *made, const limb *limbs, size_t count, size_t other_count,
                      size_t exact_count, cancellation *cancel);
void multiplier_release(multiplier *factor);

/* Fills a_count + factor->count limbs. */
fault multiplier_apply(limb *product, const multiplier *factor, const limb *a, size_t a_count);

/* Takes a * factor from the a_count + factor->count limbs of `from`, where the difference is known
 * to be a natural number of `small_count` limbs, fewer than exact_count. The limbs above those are
 * left spoilt. `scratch` is as long as `from`. */
fault multiplier_subtract(limb *from, size_t small_count, const multiplier *factor, const limb *a,
                          size_t a_count, limb *scratch);
