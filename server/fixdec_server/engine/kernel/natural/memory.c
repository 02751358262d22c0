/* The kernel's one source of memory. */
#define _DEFAULT_SOURCE
#include <stdlib.h>

#include "natural.h"

#ifdef __linux__
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)

/* Touching fresh memory a small page at a time costs about as much as a transform over it. */
void memory_expect_use(void *block, size_t bytes) {
    size_t skipped = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char *)block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}
#else
void memory_expect_use(void *block, size_t bytes) {
    (void)block;
    (void)bytes;
}
#endif

void *memory_take(size_t bytes) {
    void *block = malloc(bytes ? bytes : 1);
    if (block)
        memory_expect_use(block, bytes);
    return block;
}

void memory_release(void *block) {
    free(block);
}
