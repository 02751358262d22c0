/* The inner loops in AVX2. path_portable.c says what each operation on vectors means. */
#include <string.h>

#include "path.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2"))), apply_to = function)
#else
#pragma GCC target("avx2")
#endif

#define LANES 8
#define STRIP_VECTORS 2

typedef __m256i lanes;

/* The processor multiplies even lanes into 64 bits, so odd ones are moved down and kept apart. */
typedef struct {
    __m256i even, odd;
} wide;

INLINE lanes lanes_load(const uint32_t *from) {
    return _mm256_loadu_si256((const void *)from);
}

INLINE void lanes_store(uint32_t *to, lanes a) {
    _mm256_storeu_si256((void *)to, a);
}

INLINE lanes lanes_all(uint32_t value) {
    return _mm256_set1_epi32((int)value);
}

INLINE lanes lanes_add(lanes a, lanes b) {
    return _mm256_add_epi32(a, b);
}

INLINE lanes lanes_sub(lanes a, lanes b) {
    return _mm256_sub_epi32(a, b);
}

INLINE lanes lanes_mul(lanes a, lanes b) {
    return _mm256_mullo_epi32(a, b);
}

INLINE lanes lanes_min(lanes a, lanes b) {
    return _mm256_min_epu32(a, b);
}

INLINE lanes lanes_shift_in(lanes a, lanes before) {
    return _mm256_alignr_epi8(a, _mm256_permute2x128_si256(before, a, 0x21), 12);
}

INLINE unsigned bit_per_lane(lanes flags) {
    return (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(flags));
}

/* Propagates carries. A lane past the largest limb starts a carry, and a lane equal to it passes
 * one on. With a bit for each lane, one binary addition runs all those carries at once. */
INLINE lanes lanes_carry(lanes sums, limb *carry) {
    lanes largest = lanes_all(LIMB_BASE - 1);
    unsigned starts = bit_per_lane(_mm256_cmpgt_epi32(sums, largest));
    unsigned passes = bit_per_lane(_mm256_cmpeq_epi32(sums, largest));
    unsigned rippled = 2 * starts + passes + *carry;
    *carry = rippled >> LANES;
    lanes receives =
        _mm256_srlv_epi32(lanes_all(rippled ^ passes), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    sums = lanes_add(sums, _mm256_and_si256(receives, lanes_all(1)));
    return lanes_min(sums, lanes_sub(sums, lanes_all(LIMB_BASE)));
}

INLINE __m256i load_halves(const void *low, const void *high) {
    return _mm256_set_m128i(_mm_loadu_si128(high), _mm_loadu_si128(low));
}

INLINE void lanes_transpose(uint32_t *to, size_t to_stride, const uint32_t *from,
                            size_t from_stride) {
    for (int half = 0; half < 2; half++, from += 4, to += 4 * to_stride) {
        lanes rows[4];
        for (size_t i = 0; i < 4; i++)
            rows[i] = load_halves(from + i * from_stride, from + (i + 4) * from_stride);
        lanes a = _mm256_unpacklo_epi32(rows[0], rows[1]);
        lanes b = _mm256_unpacklo_epi32(rows[2], rows[3]);
        lanes c = _mm256_unpackhi_epi32(rows[0], rows[1]);
        lanes d = _mm256_unpackhi_epi32(rows[2], rows[3]);
        lanes_store(to, _mm256_unpacklo_epi64(a, b));
        lanes_store(to + to_stride, _mm256_unpackhi_epi64(a, b));
        lanes_store(to + 2 * to_stride, _mm256_unpacklo_epi64(c, d));
        lanes_store(to + 3 * to_stride, _mm256_unpackhi_epi64(c, d));
    }
}

INLINE wide wide_from(lanes a) {
    return (wide){_mm256_blend_epi32(a, lanes_all(0), 0xAA), _mm256_srli_epi64(a, 32)};
}

INLINE lanes odd_lanes(lanes a) {
    return _mm256_shuffle_epi32(a, 0xF5);
}

INLINE wide wide_mul(lanes a, lanes b) {
    return (wide){_mm256_mul_epu32(a, b), _mm256_mul_epu32(odd_lanes(a), odd_lanes(b))};
}

INLINE wide wide_add(wide a, wide b) {
    return (wide){_mm256_add_epi64(a.even, b.even), _mm256_add_epi64(a.odd, b.odd)};
}

INLINE lanes wide_bits(wide a, int first) {
    lanes odd =
        first > 32 ? _mm256_srli_epi64(a.odd, first - 32) : _mm256_slli_epi64(a.odd, 32 - first);
    return _mm256_blend_epi32(_mm256_srli_epi64(a.even, first), odd, 0xAA);
}

INLINE wide wide_mask(wide a, uint64_t mask) {
    __m256i masks = _mm256_set1_epi64x((long long)mask);
    return (wide){_mm256_and_si256(a.even, masks), _mm256_and_si256(a.odd, masks)};
}

#include "digits_avx2.h"
#include "limbs.h"
#include "transform.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const path avx2_path = {
    .name = "avx2",
    .read = read_digits,
    .write = write_digits,
    .add = add,
    .sub = sub,
    .mul_limb = mul_limb,
    .multiply = multiply,
    .convolve = convolve,
    .combine = combine,
};

#endif
