/* Where one algorithm gives way to the next, in limbs.
 *
 * benchmarks/calibrate.py measures each by building the kernel with other values. They change
 * speed alone, never an answer.
 */
#pragma once

/* Up to this many products of one limb by another, a scalar loop beats filling vectors. */
#ifndef SCALAR_PRODUCTS
#define SCALAR_PRODUCTS 64
#endif

/* From this length of the shorter operand, the transform beats schoolbook multiplication. */
#ifndef TRANSFORM_LIMBS
#define TRANSFORM_LIMBS 256
#endif

/* The same within division, where transforms are reused and products wrap round. */
#ifndef REUSED_TRANSFORM_LIMBS
#define REUSED_TRANSFORM_LIMBS 160
#endif

/* An operand this many times as long as the other is multiplied a piece at a time. */
#ifndef LOPSIDED_RATIO
#define LOPSIDED_RATIO 4
#endif

/* A transform finishes blocks of at most this size one by one, while they are in cache. */
#ifndef CACHED_LIMBS
#define CACHED_LIMBS 4096
#endif

/* Up to this length of the dividend, Knuth's division beats working out a reciprocal. */
#ifndef KNUTH_LIMBS
#define KNUTH_LIMBS 32
#endif

/* Division by a reciprocal finds this many quotient limbs a step, however short the divisor. */
#ifndef STEP_LIMBS
#define STEP_LIMBS 32
#endif
