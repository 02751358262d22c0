/* The inner loops in plain C, for any processor. A vector here has one lane, so this file is also
 * the plainest statement of what each operation means. */
#include <string.h>

#include "path.h"

#define LANES 1
/* How many running sums schoolbook multiplication can keep in registers. */
#define STRIP_VECTORS 8

typedef uint32_t lanes;
typedef uint64_t wide;

INLINE lanes lanes_load(const uint32_t *from) {
    return *from;
}

INLINE void lanes_store(uint32_t *to, lanes a) {
    *to = a;
}

INLINE lanes lanes_all(uint32_t value) {
    return value;
}

INLINE lanes lanes_add(lanes a, lanes b) {
    return a + b;
}

INLINE lanes lanes_sub(lanes a, lanes b) {
    return a - b;
}

INLINE lanes lanes_mul(lanes a, lanes b) {
    return a * b;
}

INLINE lanes lanes_min(lanes a, lanes b) {
    return a < b ? a : b;
}

/* Moves each lane of a up by one, and fills the first from the top of `before`. */
INLINE lanes lanes_shift_in(lanes a, lanes before) {
    (void)a;
    return before;
}

/* Turns sums of two limbs into limbs, passing a carry of 0 or 1 through the lanes. */
INLINE lanes lanes_carry(lanes sums, limb *carry) {
    sums += *carry;
    *carry = sums >= LIMB_BASE;
    return lanes_min(sums, sums - LIMB_BASE);
}

/* Copies a square of LANES rows, turning them into columns. */
INLINE void lanes_transpose(uint32_t *to, size_t to_stride, const uint32_t *from,
                            size_t from_stride) {
    (void)to_stride;
    (void)from_stride;
    *to = *from;
}

INLINE wide wide_from(lanes a) {
    return a;
}

INLINE wide wide_mul(lanes a, lanes b) {
    return (wide)a * b;
}

INLINE wide wide_add(wide a, wide b) {
    return a + b;
}

/* Returns the 32 bits from bit `first` up. */
INLINE lanes wide_bits(wide a, int first) {
    return (lanes)(a >> first);
}

INLINE wide wide_mask(wide a, uint64_t mask) {
    return a & mask;
}

#include "limbs.h"
#include "transform.h"

const path portable_path = {
    .name = "portable",
    .add = add,
    .sub = sub,
    .mul_limb = mul_limb,
    .multiply = multiply,
    .convolve = convolve,
    .combine = combine,
};
