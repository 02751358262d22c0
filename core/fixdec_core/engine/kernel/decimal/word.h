/* The path for everyday amounts, whose digits fit one machine word. */
#pragma once

#include "calculation.h"

/* Returns false, with `out` untouched, if an operand or a working value does not fit. */
bool word_apply(answer *out, const calculation *how, const plan *shape, const number *a,
                const number *b);

/* Does the same for an exact sum, difference or product, at whatever places hold it. */
bool word_exactly(number *out, operation kind, const number *a, const number *b);
