/* Chooses the instructions to use. */
#include "path.h"

#include <stdlib.h>
#include <string.h>

const path *chosen_path;

static const path *fastest_path(void) {
#ifdef __x86_64__
    /* This also asks whether the operating system saves the wide registers. */
    if (__builtin_cpu_supports("avx2"))
        return &avx2_path;
#endif
    return &portable_path;
}

const char *natural_setup(void) {
    /* A second import must not rewrite tables that running threads are reading. */
    if (!chosen_path) {
        const char *forced = getenv("FIXDEC_SIMD");
        primes_setup();
        chosen_path = forced && !strcmp(forced, "portable") ? &portable_path : fastest_path();
    }
    return chosen_path->name;
}
