/* Whole numbers of any size, as arrays of decimal limbs, least significant first.
 *
 * This is all that the layers above use of this folder. Nothing here knows of signs, scales or
 * Python, and every function may run on many threads at once. Operands may have high zero limbs
 * unless a function says otherwise.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "../fault.h"

typedef uint32_t limb;
#define LIMB_DIGITS 9
#define LIMB_BASE 1000000000u

/* The most digits that a caller may be allowed for one number. Scratch values reach six times
 * this, and multiplication and division are exact for all of them. */
#define NATURAL_MAX_DIGITS 100000000

/* Chooses the instructions to use and names them. Call once, before anything else. */
const char *natural_setup(void);

/* Allocates all of the kernel's memory. Returns NULL when there is none. */
void *memory_take(size_t bytes);
void memory_release(void *block);

/* Counts how many of the first `length` characters are ASCII digits. */
size_t digits_span(const char *text, size_t length);
/* Reads up to `count` limbs from the text that stops at `end`, working backwards, and returns how
 * many. It stops early at a limb whose characters are not all digits. */
size_t digits_read(limb *limbs, const char *end, size_t count);
/* Writes exactly count * LIMB_DIGITS digits, most significant first. */
void digits_write(char *text, const limb *limbs, size_t count);

/* These fill a_count limbs and return the carry or borrow.
 * a_count >= b_count, and out may be a or b. */
limb limbs_add(limb *out, const limb *a, size_t a_count, const limb *b, size_t b_count);
limb limbs_sub(limb *out, const limb *a, size_t a_count, const limb *b, size_t b_count);
/* Returns -1, 0 or 1. */
int limbs_compare(const limb *a, const limb *b, size_t count);
/* These fill count limbs and return the high limb or the remainder. out may be a. */
limb limbs_mul_limb(limb *out, const limb *a, size_t count, limb factor);
limb limbs_div_limb(limb *out, const limb *a, size_t count, limb divisor);

/* Fills a_count + b_count limbs. Both counts are positive; product overlaps neither operand.
 * Operands past the proven bounds give RESULT_TOO_LARGE, here and in division. */
fault natural_multiply(limb *product, const limb *a, size_t a_count, const limb *b, size_t b_count,
                       cancellation *cancel);

/* Fills a_count - b_count + 1 limbs of quotient and b_count of remainder.
 * a_count >= b_count > 0, the top limb of b is not zero, and nothing overlaps. */
fault natural_divide(limb *quotient, limb *remainder, const limb *a, size_t a_count, const limb *b,
                     size_t b_count, cancellation *cancel);
