/* Multiplication: chooses an algorithm by the operands' lengths. */
#include <assert.h>
#include <string.h>

#include "thresholds.h"
#include "transform.h"

_Static_assert(TRANSFORM_LIMBS <= SCHOOLBOOK_LIMBS, "schoolbook operands must fit the stack");

static void multiply_scalar(limb *product, const limb *a, size_t a_count, const limb *b,
                            size_t b_count) {
    /* A column sums at most b_count products, and 18 fit in 64 bits with the carry. */
    _Static_assert(SCALAR_PRODUCTS <= 18 * 18, "a column could overflow");
    uint64_t carry = 0;
    for (size_t column = 0; column < a_count + b_count; column++) {
        uint64_t sum = 0;
        for (size_t j = column < a_count ? 0 : column - a_count + 1; j < b_count && j <= column;
             j++)
            sum += (uint64_t)a[column - j] * b[j];
        carry += sum;
        product[column] = (limb)(carry % LIMB_BASE);
        carry /= LIMB_BASE;
    }
}

/* Multiplies b by `piece` limbs of a at a time, through b's spectrum or else by schoolbook. Each
 * product overwrites the top b_count limbs of the last, which wait in `overlap` to be added. */
static fault multiply_pieces(limb *product, const limb *a, size_t a_count, size_t piece,
                             const limb *b, size_t b_count, const spectrum *kept, limb *overlap,
                             cancellation *cancel) {
    for (size_t done = 0; done < a_count; done += piece) {
        size_t count = a_count - done < piece ? a_count - done : piece;
        limb *out = product + done;
        if (done) {
            if (is_cancelled(cancel))
                return FAULT_STOPPED;
            memcpy(overlap, out, b_count * sizeof(limb));
        }
        if (kept) {
            fault failed = spectrum_multiply(out, kept, a + done, count);
            if (failed)
                return failed;
        } else {
            chosen_path->multiply(out, a + done, count, b, b_count);
        }
        if (done)
            limbs_add(out, out, count + b_count, overlap, b_count);
    }
    return FAULT_NONE;
}

/* Transforms the short operand once, at a length that leaves most of the room to the pieces. */
static fault multiply_lopsided(limb *product, const limb *a, size_t a_count, const limb *b,
                               size_t b_count, cancellation *cancel) {
    size_t pieces = a_count / (2 * LOPSIDED_RATIO * b_count) + 2;
    size_t length = transform_length(a_count / pieces + 1 + b_count);
    limb *overlap = memory_take(b_count * sizeof(limb));
    if (!overlap)
        return FAULT_NO_MEMORY;
    spectrum kept;
    fault failed = spectrum_make(&kept, b, b_count, length, cancel);
    if (!failed)
        failed = multiply_pieces(product, a, a_count, length - b_count, b, b_count, &kept, overlap,
                                 cancel);
    spectrum_release(&kept);
    memory_release(overlap);
    return failed;
}

fault natural_multiply(limb *product, const limb *a, size_t a_count, const limb *b, size_t b_count,
                       cancellation *cancel) {
    assert(a_count > 0 && b_count > 0);
    limb overlap[TRANSFORM_LIMBS];
    if (a_count < b_count)
        return natural_multiply(product, b, b_count, a, a_count, cancel);
    if (b_count == 1)
        product[a_count] = limbs_mul_limb(product, a, a_count, b[0]);
    else if ((uint64_t)a_count * b_count <= SCALAR_PRODUCTS)
        multiply_scalar(product, a, a_count, b, b_count);
    else if (b_count < TRANSFORM_LIMBS)
        return multiply_pieces(product, a, a_count, SCHOOLBOOK_LIMBS, b, b_count, NULL, overlap,
                               cancel);
    else if (a_count / b_count >= LOPSIDED_RATIO)
        return multiply_lopsided(product, a, a_count, b, b_count, cancel);
    else
        return transform_multiply(product, a, a_count, b, b_count, cancel);
    return FAULT_NONE;
}
