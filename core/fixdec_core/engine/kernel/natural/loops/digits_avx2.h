/* Text to limbs and back, 72 digits at a time. Part of path_avx2.c.
 *
 * A limb is a leading digit and a tail of eight. Half a vector holds the tails of a pair of limbs,
 * so the four pairs of a group take two vectors: pairs 0 and 2, then pairs 1 and 3.
 */

#define PAIR_DIGITS (2 * LIMB_DIGITS)
#define TAIL_BASE 100000000

/* Reverses the lanes, since text runs from the most significant limb and arrays from the least. */
INLINE lanes reversed(lanes a) {
    return _mm256_permutevar8x32_epi32(a, _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0));
}

INLINE lanes load_pairs(const char *text) {
    return _mm256_sub_epi8(load_halves(text, text + 2 * PAIR_DIGITS), _mm256_set1_epi8('0'));
}

/* Gives the pairs' tails as numbers of four digits, and their leading digits likewise.
 * `largest` gathers the largest bytes seen, which are above 9 for anything but digits. */
INLINE lanes read_pairs(const char *text, lanes *leads, lanes *largest) {
    lanes front = load_pairs(text), back = load_pairs(text + 2);
    *largest = _mm256_max_epu8(*largest, _mm256_max_epu8(front, back));
    lanes moved = _mm256_srli_si256(front, 1);
    *leads = _mm256_and_si256(_mm256_blend_epi32(front, moved, 0xCC), _mm256_set1_epi64x(0xFF));
    lanes tails = _mm256_blend_epi32(moved, back, 0xCC);
    lanes twos = _mm256_maddubs_epi16(tails, _mm256_set1_epi16(1 << 8 | 10));
    return _mm256_madd_epi16(twos, lanes_all(1 << 16 | 100));
}

static size_t read_digits(limb *limbs, const char *end, size_t count) {
    size_t done = 0;
    for (; done < count; done += LANES) {
        end -= LANES * LIMB_DIGITS;
        lanes even_leads, odd_leads, largest = lanes_all(0);
        lanes even = read_pairs(end, &even_leads, &largest);
        lanes odd = read_pairs(end + PAIR_DIGITS, &odd_leads, &largest);
        if (_mm256_movemask_epi8(_mm256_adds_epu8(largest, _mm256_set1_epi8(127 - 9))))
            break;
        lanes tails = _mm256_madd_epi16(_mm256_packus_epi32(even, odd), lanes_all(1 << 16 | 10000));
        lanes leads = lanes_mul(_mm256_packus_epi32(even_leads, odd_leads), lanes_all(TAIL_BASE));
        lanes_store(limbs + done, reversed(lanes_add(leads, tails)));
    }
    return done;
}

/* `fours` holds the pairs' tails as numbers of four digits, and `leads` a digit for each tail. */
INLINE void write_pairs(char *text, lanes fours, lanes leads) {
    /* Multiplying by 5243 / 2^19 divides by 100 below 10,000; by 6554 / 2^16, by 10 below 100. */
    lanes high = _mm256_srli_epi16(_mm256_mulhi_epu16(fours, lanes_all(5243)), 3);
    lanes low = lanes_sub(fours, _mm256_mullo_epi16(high, lanes_all(100)));
    lanes twos = _mm256_or_si256(high, _mm256_slli_epi32(low, 16));
    high = _mm256_mulhi_epu16(twos, _mm256_set1_epi16(6554));
    low = _mm256_sub_epi16(twos, _mm256_mullo_epi16(high, _mm256_set1_epi16(10)));
    lanes zeros = _mm256_set1_epi8('0');
    lanes tails = _mm256_or_si256(_mm256_or_si256(high, _mm256_slli_epi16(low, 8)), zeros);

    /* A pair's last 16 digits go first, and then its first 8 over them. */
    lanes heads = _mm256_or_si256(_mm256_or_si256(_mm256_slli_epi64(tails, 8), leads), zeros);
    lanes first_tail = _mm256_blend_epi32(tails, heads, 0xCC);
    lanes back = _mm256_blend_epi32(_mm256_srli_si256(first_tail, 1), tails, 0xCC);
    _mm_storeu_si128((void *)(text + 2), _mm256_castsi256_si128(back));
    _mm_storel_epi64((void *)text, _mm256_castsi256_si128(heads));
    text += 2 * PAIR_DIGITS;
    _mm_storeu_si128((void *)(text + 2), _mm256_extracti128_si256(back, 1));
    _mm_storel_epi64((void *)text, _mm256_extracti128_si256(heads, 1));
}

static void write_digits(char *text, const limb *limbs, size_t count) {
    for (; count; count -= LANES, text += LANES * LIMB_DIGITS) {
        lanes values = reversed(lanes_load(limbs + count - LANES));
        /* The factors are 2^57 / 10^8 and 2^40 / 10^4, rounded up: exact for these ranges. */
        lanes leads = wide_bits(wide_mul(values, lanes_all(1441151881)), 57);
        lanes tails = lanes_sub(values, lanes_mul(leads, lanes_all(TAIL_BASE)));
        lanes high = wide_bits(wide_mul(tails, lanes_all(109951163)), 40);
        lanes low = lanes_sub(tails, lanes_mul(high, lanes_all(10000)));
        write_pairs(text, _mm256_unpacklo_epi32(high, low),
                    _mm256_unpacklo_epi32(leads, lanes_all(0)));
        write_pairs(text + PAIR_DIGITS, _mm256_unpackhi_epi32(high, low),
                    _mm256_unpackhi_epi32(leads, lanes_all(0)));
    }
}
