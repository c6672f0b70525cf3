/* The functions that this library stands in front of. */
#pragma once

#include <dlfcn.h>
#include <stdatomic.h>

typedef void AnyFunction(void);

/* Looked up at first use, since other libraries' constructors may call before ours would run. */
static inline AnyFunction *find_next(AnyFunction *_Atomic *kept, const char *name) {
    if (!*kept) {
        const union {
            void *found;
            AnyFunction *function;
        } symbol = {dlsym(RTLD_NEXT, name)};
        *kept = symbol.function;
    }
    return *kept;
}

/* Begins the definition of a function that replaces the C library's, which it can call as NEXT(name). It has another
 * name in C, so that it need not match the unions and inline versions of the library's headers. */
#define REPLACE(result, name, ...)                                                                                     \
    static AnyFunction *_Atomic next_##name;                                                                           \
    __attribute__((visibility("default"))) result our_##name(__VA_ARGS__) __asm__(#name);                              \
    result our_##name(__VA_ARGS__)

#define NEXT(name) ((__typeof__(&our_##name))find_next(&next_##name, #name))
