/* The kernel's one source of memory. */
#define _DEFAULT_SOURCE
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "natural.h"

#define HUGE_PAGE ((size_t)2 << 20)

void *memory_take(size_t bytes) {
    char *block = malloc(bytes ? bytes : 1);
#ifdef MADV_HUGEPAGE
    /* Faulting in fresh memory a small page at a time costs a good part of a transform over it.
     * This is only advice, so its failure does not matter. */
    size_t skipped = -(uintptr_t)block % HUGE_PAGE;
    if (block && bytes >= skipped + HUGE_PAGE)
        madvise(block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return block;
}

void memory_release(void *block) {
    free(block);
}
