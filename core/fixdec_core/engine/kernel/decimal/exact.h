/* Exact sums and products, and bringing an exact value to a scale. */
#pragma once

#include "number.h"
#include "rounding.h"

/* Computes a + b, or a - b if `subtract`. */
fault exact_sum(number *out, const number *a, const number *b, bool subtract);
fault exact_product(number *out, const number *a, const number *b, cancellation *cancel);

/* These round x to the scale. They set *inexact if that changes the value, and never clear it. */
fault rescale(number *out, bool *inexact, const number *x, int64_t scale, rounding mode);
fault rescale_in_place(number *x, bool *inexact, int64_t scale, rounding mode);
/* Brings x to a scale that is known to hold it. */
fault rescale_exactly(number *x, int64_t scale);

/* Seals `count` limbs after adding one to them if `away`. One more limb must be reserved. */
void seal_rounded(number *out, limb *limbs, size_t count, bool away, int64_t places, bool negative);
