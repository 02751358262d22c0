/* Exact sums and products, and bringing an exact value to a scale. */
#ifndef FIXDEC_EXACT_H
#define FIXDEC_EXACT_H

#include "number.h"
#include "rounding.h"

/* a + b, or a - b if `subtract`. */
fault exact_sum(number *out, const number *a, const number *b, bool subtract);
fault exact_product(number *out, const number *a, const number *b, cancellation *cancel);

/* These set *inexact if digits that are not zero were dropped, and leave it alone otherwise. */
fault rescale(number *out, bool *inexact, const number *x, int64_t scale, rounding mode);
fault rescale_in_place(number *x, bool *inexact, int64_t scale, rounding mode);
/* For a value that the scale is known to hold. */
fault rescale_exactly(number *x, int64_t scale);

/* Seals `count` limbs after adding one to them if `away`. One more limb must be reserved. */
void seal_rounded(number *out, limb *limbs, size_t count, bool away, int64_t places, bool negative);

#endif
