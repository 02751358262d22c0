/* Checks the whole-number layer's answers.
 *
 *   exact random SEED ROUNDS LIMBS THREADS   every function, on operands of up to LIMBS limbs
 *   exact lengths LIMBS                      both sides of each transform length up to LIMBS
 *   exact largest                            the longest transform that the limits allow
 *   exact digits STEP                        every STEP-th limb value, to text and back
 */
#include <pthread.h>

#include "operands.h"

static cancellation uncancelled = {never};
static const limb one = 1;

static shape any_shape(void) {
    return (shape)below(SHAPES);
}

static void check_digits(const limb *a, size_t count) {
    size_t length = count * LIMB_DIGITS;
    char *text = malloc(length);
    limb *back = new_limbs(count);
    digits_write(text, a, count);
    for (size_t i = 0; i < count; i++) {
        limb value = a[i];
        for (size_t place = 1; place <= LIMB_DIGITS; place++, value /= 10)
            REQUIRE(text[length - i * LIMB_DIGITS - place] == (char)('0' + value % 10), "%u", a[i]);
    }
    REQUIRE(digits_read(back, text + length, count) == count &&
                !memcmp(a, back, count * sizeof(limb)),
            "%zu limbs", count);

    REQUIRE(digits_span(text, length) == length, "%zu digits", length);
    size_t stop = below(length);
    text[stop] = (char)('9' + 1 + below(246));
    REQUIRE(digits_span(text, length) == stop, "byte %d at %zu", text[stop], stop);
    REQUIRE(digits_read(back, text + length, count) == count - 1 - stop / LIMB_DIGITS,
            "byte %d at %zu", text[stop], stop);
    free(text);
    free(back);
}

/* Each result is written apart from the operands, or over one of them. */
static void check_sums(const limb *a, size_t a_count, const limb *b, size_t b_count) {
    limb *sum = new_limbs(a_count + 1), *out = new_limbs(a_count);
    sum[a_count] = limbs_add(sum, a, a_count, b, b_count);
    REQUIRE(
        adds_up((span){a, a_count}, (span){&one, 1}, (span){b, b_count}, (span){sum, a_count + 1}),
        "%zu limbs plus %zu", a_count, b_count);

    size_t place = below(3);
    const limb *left = place == 1 ? memcpy(out, sum, a_count * sizeof(limb)) : sum;
    const limb *right = place == 2 ? memcpy(out, b, b_count * sizeof(limb)) : b;
    limb borrow = limbs_sub(out, left, a_count, right, b_count);
    REQUIRE(borrow == sum[a_count] && !memcmp(out, a, a_count * sizeof(limb)), "%zu limbs less %zu",
            a_count, b_count);
    REQUIRE(limbs_compare(a, b, b_count) == is_less(b, a, b_count) - is_less(a, b, b_count),
            "%zu limbs", b_count);
    free(sum);
    free(out);
}

static void check_one_limb(const limb *a, size_t count) {
    limb factor = below(2) ? edge_limb() : (limb)below(LIMB_BASE);
    if (below(2))
        for (factor = 1; factor < LIMB_BASE / 10 && below(5);)
            factor *= below(4) ? 10 : 2;
    limb *out = new_limbs(count + 1);
    out[count] =
        limbs_mul_limb(out, below(2) ? a : memcpy(out, a, count * sizeof(limb)), count, factor);
    REQUIRE(adds_up((span){a, count}, (span){&factor, 1}, (span){0}, (span){out, count + 1}),
            "%zu limbs by %u", count, factor);
    factor += !factor;
    limb rest =
        limbs_div_limb(out, below(2) ? a : memcpy(out, a, count * sizeof(limb)), count, factor);
    REQUIRE(rest < factor &&
                adds_up((span){out, count}, (span){&factor, 1}, (span){&rest, 1}, (span){a, count}),
            "%zu limbs over %u", count, factor);
    free(out);
}

/* Remainders of 0, 1 and the divisor less one, where a guessed quotient is most often wrong. */
static void check_close_divisions(size_t quotient_count, size_t b_count) {
    size_t count = quotient_count + b_count;
    limb *quotient = new_divisor(quotient_count, any_shape());
    limb *b = new_divisor(b_count, any_shape()), *a = new_limbs(count);
    REQUIRE(!natural_multiply(a, quotient, quotient_count, b, b_count, &uncancelled), "no product");
    limbs_sub(a, a, count, &one, 1);
    for (int i = 0; i < 3; i++, limbs_add(a, a, count, &one, 1))
        REQUIRE(!check_division(a, count, b, b_count, &uncancelled), "no quotient");
    free(quotient);
    free(b);
    free(a);
}

typedef struct {
    size_t seed, rounds, most;
} series;

static void *check_random(void *argument) {
    const series *todo = argument;
    random_state = todo->seed;
    for (size_t round = 0; round < todo->rounds; round++) {
        size_t a_count = some_length(todo->most);
        size_t b_count = below(2) ? some_length(a_count) : a_count + 1 - some_length(a_count);
        limb *a = new_operand(a_count, any_shape()), *b = new_operand(b_count, any_shape());
        check_digits(a, a_count);
        check_sums(a, a_count, b, b_count);
        check_one_limb(a, a_count);
        free(a);
        free(b);
        REQUIRE(!try_multiply(a_count, any_shape(), b_count, any_shape(), &uncancelled),
                "no product");
        REQUIRE(!try_divide(a_count, any_shape(), b_count, any_shape(), &uncancelled),
                "no quotient");
        check_close_divisions(some_length(todo->most), b_count);
    }
    return NULL;
}

static void check_threads(series todo, size_t count) {
    pthread_t threads[64];
    series each[COUNT_OF(threads)];
    REQUIRE(count <= COUNT_OF(threads), "too many threads");
    for (size_t i = 0; i < count; i++, todo.seed++) {
        each[i] = todo;
        REQUIRE(!pthread_create(&threads[i], NULL, check_random, &each[i]), "thread %zu", i);
    }
    for (size_t i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

static void check_lengths(size_t most) {
    for (size_t unit = 64; 5 * unit <= most; unit *= 2)
        for (size_t length = 5 * unit; length < 10 * unit && length <= most; length += unit)
            for (size_t over = 0; over < 2; over++) {
                size_t half = length / 2;
                REQUIRE(!try_multiply(half + over, NINES, half, NINES, &uncancelled), "no product");
                REQUIRE(!try_multiply(half + over, RANDOM, half, RUNS, &uncancelled), "no product");
                /* A divisor's product wraps round at two limbs more than its length. */
                check_close_divisions(half, length - 2 + over);
            }
}

/* Nines give every coefficient its largest value. */
static void check_largest(void) {
    size_t most = 6 * NATURAL_MAX_DIGITS / LIMB_DIGITS + 1;
    REQUIRE(!try_multiply(most + 1, NINES, most, NINES, &uncancelled), "no product");
    REQUIRE(!try_divide(most / 3, RANDOM, most / 6, RANDOM, &uncancelled), "no quotient");
}

static void check_limb_values(size_t step) {
    limb values[1003];
    for (size_t next = 0; next < LIMB_BASE;) {
        for (size_t i = 0; i < COUNT_OF(values); i++, next += step)
            values[i] = (limb)(next % LIMB_BASE);
        check_digits(values, COUNT_OF(values));
    }
}

int main(int count, char **words) {
    size_t numbers[4] = {0};
    REQUIRE(count >= 2 && count <= 6, "see the top of exact.c");
    for (int i = 2; i < count; i++)
        numbers[i - 2] = strtoul(words[i], NULL, 10);
    const char *path = natural_setup();
    if (!strcmp(words[1], "random"))
        check_threads((series){numbers[0], numbers[1], numbers[2]}, numbers[3]);
    else if (!strcmp(words[1], "lengths"))
        check_lengths(numbers[0]);
    else if (!strcmp(words[1], "largest"))
        check_largest();
    else if (!strcmp(words[1], "digits"))
        check_limb_values(numbers[0]);
    else
        return 2;
    printf("exact on %s\n", path);
}
