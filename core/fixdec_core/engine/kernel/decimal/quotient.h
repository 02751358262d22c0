/* Decimal division. The divisor is never zero. */
#pragma once

#include "calculation.h"

/* Computes a / b rounded to the scale and, if asked, exactly a - result * b at whatever scale holds
 * it. */
fault quotient_rounded(answer *out, const number *a, const number *b, int64_t scale, rounding mode,
                       bool with_remainder, task *under);

/* Computes a / b at the smallest scale from `least_scale` up that holds it, or fails with
 * ROUNDING_NECESSARY. */
fault quotient_exact(answer *out, const number *a, const number *b, int64_t least_scale,
                     task *under);

/* Finds the greatest number that goes a whole count of times into both a and the positive b. */
fault greatest_common_divisor(number *out, const number *a, const number *b, task *under);
