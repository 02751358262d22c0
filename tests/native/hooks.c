/* Linked into the sanitized kernel alone, where the linker's --wrap sends it these calls. */
#define _POSIX_C_SOURCE 200809L
#include <stddef.h>
#include <time.h>

/* Set through ctypes. The allocation that brings this to zero fails. */
long allocations_until_failure;
/* While this is set, a second passes between readings of the clock, so every poll is heard. */
long clock_is_racing;

void *__real_malloc(size_t bytes);
int __real_clock_gettime(clockid_t clock, struct timespec *time);

void *__wrap_malloc(size_t bytes) {
    return allocations_until_failure && !--allocations_until_failure ? NULL : __real_malloc(bytes);
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *time) {
    if (!clock_is_racing)
        return __real_clock_gettime(clock, time);
    *time = (struct timespec){.tv_sec = clock_is_racing++};
    return 0;
}
