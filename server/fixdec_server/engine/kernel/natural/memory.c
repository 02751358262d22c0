/* The kernel's one source of memory. */
#include <stdlib.h>

#include "natural.h"

void *memory_take(size_t bytes) {
    return malloc(bytes ? bytes : 1);
}

void memory_release(void *block) {
    free(block);
}
