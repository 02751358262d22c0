/* Prints seeded operands and the bounds found from them, for test_bounds.py to check. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "bounds/bounds.h"

static uint64_t state = 1;

static uint64_t next_word(void) {
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return state;
}

/* Carries and cancellation need long runs of equal bits, so those are common. */
static uint64_t next_half(void) {
    uint64_t run = UINT64_MAX >> next_word() % 64,
             kinds[] = {0, UINT64_MAX, run, ~run, next_word(), next_word()};
    return kinds[next_word() % 6];
}

static bounds next_bounds(int least_exponent, int most_exponent, bool may_be_negative) {
    wide high = next_half();
    binary x = {TOP_BIT | high << 64 | next_half(), least_exponent};
    x.exponent += (int64_t)(next_word() % (unsigned)(most_exponent - least_exponent + 1));
    return (bounds){x, binary_raise(x, next_word() % 2 * 9), may_be_negative && next_word() % 2};
}

static number next_number(void) {
    number x = EMPTY_NUMBER;
    size_t count = 1 + next_word() % (next_word() % 4 ? 2 : 7);
    limb *limbs = number_reserve(&x, count);
    for (size_t i = 0; i < count; i++)
        limbs[i] = (limb)(1 + next_half() % (LIMB_BASE - 1));
    number_seal(&x, count, next_word() % 2 ? 0 : (int64_t)(next_word() % 120) - 40,
                next_word() % 2);
    return x;
}

static void print_number(const number *x) {
    printf(" | %s", x->negative ? "-" : "");
    for (size_t i = x->count; i--;)
        printf("%09" PRIu32, number_limbs(x)[i]);
    printf("e%" PRId64, -x->places);
}

static void print_bounds(const bounds *x) {
    const binary *ends[] = {&x->low, &x->high};
    for (int i = 0; i < 2; i++)
        printf(" %s%016" PRIx64 "%016" PRIx64 " %" PRId64, x->negative ? "-" : "",
               (uint64_t)(ends[i]->mantissa >> 64), (uint64_t)ends[i]->mantissa, ends[i]->exponent);
}

static void report(const char *name, const bounds *result, const bounds *a, const bounds *b) {
    printf("%s", name);
    print_bounds(result);
    if (a)
        print_bounds(a);
    if (b)
        print_bounds(b);
    printf("\n");
}

int main(int count, char **arguments) {
    bounds_setup();
    report("pi", &BOUNDS_PI, NULL, NULL);
    for (int rounds = count > 1 ? atoi(arguments[1]) : 0; rounds--;) {
        int spread = (int[]){0, 1, 70, 140}[rounds % 4];
        bounds a = next_bounds(-spread, spread, true), b = next_bounds(-spread, spread, true), out;
        bounds_multiply(&out, &a, &b);
        report("multiply", &out, &a, &b);
        bounds_divide(&out, &a, &b);
        report("divide", &out, &a, &b);
        if (bounds_add(&out, &a, &b))
            report("add", &out, &a, &b);
        bounds_power(&out, &a, 11);
        report("eleventh", &out, &a, NULL);

        number x = next_number(), y = next_number();
        bounds_from_quotient(&out, &x, &y);
        printf("quotient");
        print_bounds(&out);
        print_number(&x);
        print_number(&y);
        printf("\n");
        number_clear(&x);
        number_clear(&y);

        a = next_bounds(-1 - 20 * spread, 20 * spread, false);
        bounds_sqrt(&out, &a);
        report("sqrt", &out, &a, NULL);
        if (bounds_ln(&out, &a))
            report("ln", &out, &a, NULL);
        a = next_bounds(-10 - spread, 10, true);
        if (bounds_exp(&out, &a))
            report("exp", &out, &a, NULL);
    }
    return 0;
}
