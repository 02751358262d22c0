#include "chunk.h"

_Static_assert(INLINE_LIMBS > WIDEST_BYTES / 4, "the widest integer has 77 digits");

void negate_pieces(uint32_t *pieces, size_t count) {
    bool carry = true;
    for (size_t i = 0; i < count; i++) {
        pieces[i] = ~pieces[i] + carry;
        carry = carry && !pieces[i];
    }
}

void chunk_number(number *out, const chunk *self, size_t row) {
    *out = EMPTY_NUMBER;
    if (chunk_is_null(self, row))
        return;
    signed_wide x;
    if (chunk_integer(&x, self, row) && x >= -(signed_wide)UINT64_MAX && x <= UINT64_MAX) {
        number_from_word(out, (uint64_t)(x < 0 ? -x : x), x ? self->scale : larger(0, self->scale),
                         x < 0);
        return;
    }
    /* A longer one is converted by dividing out one limb at a time. */
    uint32_t pieces[WIDEST_BYTES / 4];
    size_t count = self->width / 4, limbs = 0;
    for (size_t i = 0; i < count; i++)
        pieces[i] = LOAD(uint32_t, chunk_at(self, row) + 4 * piece_at(i, count));
    bool negative = pieces[count - 1] >> 31;
    if (negative)
        negate_pieces(pieces, count);
    while (count) {
        uint64_t rest = 0;
        for (size_t i = count; i--; rest %= LIMB_BASE) {
            rest = rest << 32 | pieces[i];
            pieces[i] = (uint32_t)(rest / LIMB_BASE);
        }
        out->local[limbs++] = (limb)rest;
        while (count && !pieces[count - 1])
            count--;
    }
    number_seal(out, limbs, self->scale, negative);
}
