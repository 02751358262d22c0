/* Text to limbs and back. The chosen path takes whole vectors if it can; the rest goes eight
 * digits at a time, as the bytes of one word with the first digit lowest. */
#include <string.h>

#include "loops/path.h"

#define EACH_BYTE 0x0101010101010101u
#define TAIL_BASE 100000000u

static uint64_t little_endian(uint64_t word) {
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    return __builtin_bswap64(word);
#else
    return word;
#endif
}

/* Leaves digits as 0 to 9, and any other character above 9. */
static uint64_t load_eight(const char *text) {
    uint64_t word;
    memcpy(&word, text, sizeof word);
    return little_endian(word) ^ '0' * EACH_BYTE;
}

static bool are_digits(uint64_t word) {
    return !((word | (word + 6 * EACH_BYTE)) & 0xF0 * EACH_BYTE);
}

size_t digits_span(const char *text, size_t length) {
    size_t done = 0;
    while (length - done >= 8 && are_digits(load_eight(text + done)))
        done += 8;
    while (done < length && text[done] >= '0' && text[done] <= '9')
        done++;
    return done;
}

static bool read_limb(limb *out, const char *text) {
    limb lead = (limb)(text[0] - '0');
    uint64_t word = load_eight(text + 1);
    if (lead > 9 || !are_digits(word))
        return false;
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFu;
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFu;
    *out = lead * TAIL_BASE + (limb)(word * 10000 + (word >> 32));
    return true;
}

size_t digits_read(limb *limbs, const char *end, size_t count) {
    size_t done = 0;
    if (count >= GROUP && chosen_path->read)
        done = chosen_path->read(limbs, end, count - count % GROUP);
    while (done < count && read_limb(&limbs[done], end - (done + 1) * LIMB_DIGITS))
        done++;
    return done;
}

static void write_limb(char *text, limb value) {
    limb tail = value % TAIL_BASE;
    uint64_t word = tail / 10000 | (uint64_t)(tail % 10000) << 32;
    /* Multiplying by 5243 / 2^19 divides by 100 below 10,000; by 103 / 2^10, by 10 below 100. */
    uint64_t high = (word * 5243 >> 19) & 0x0000007F0000007Fu;
    word = high | (word - high * 100) << 16;
    high = (word * 103 >> 10) & 0x000F000F000F000Fu;
    word = little_endian(high | (word - high * 10) << 8 | '0' * EACH_BYTE);
    text[0] = (char)('0' + value / TAIL_BASE);
    memcpy(text + 1, &word, sizeof word);
}

void digits_write(char *text, const limb *limbs, size_t count) {
    size_t bulk = chosen_path->write ? count - count % GROUP : 0;
    for (; count > bulk; text += LIMB_DIGITS)
        write_limb(text, limbs[--count]);
    if (bulk)
        chosen_path->write(text, limbs, bulk);
}
