/* Times the whole-number layer for calibrate.py, with no Python between the calls. */
#define _POSIX_C_SOURCE 200809L
#include <stdlib.h>
#include <time.h>

#include "natural/natural.h"

static bool never(cancellation *cancel) {
    (void)cancel;
    return false;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

/* Seconds for one product or division, averaged over about a millisecond; negative on a fault. */
__attribute__((visibility("default"))) double time_operation(bool divide, size_t a_count,
                                                             size_t b_count) {
    natural_setup();
    size_t count = a_count + b_count;
    limb *a = malloc(2 * count * sizeof(limb));
    if (!a)
        return -1;
    limb *b = a + a_count, *out = a + count;
    for (size_t i = 0; i < count; i++)
        out[i] = a[i] = 1 + (limb)rand() % (LIMB_BASE - 1);

    cancellation cancel = {never};
    fault failed = FAULT_NONE;
    size_t calls = 0;
    double start = now(), elapsed = 0;
    for (size_t batch = 1; elapsed < 1e-3 && !failed; calls += batch, batch *= 2) {
        for (size_t i = 0; i < batch && !failed; i++)
            failed = divide ? natural_divide(out + b_count, out, a, a_count, b, b_count, &cancel)
                            : natural_multiply(out, a, a_count, b, b_count, &cancel);
        elapsed = now() - start;
    }
    free(a);
    return failed ? -1 : elapsed / (double)calls;
}
