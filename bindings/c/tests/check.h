/* What the C tests share: an assertion, seeded numbers, and a second copy of libfec's interface. */

#include <dlfcn.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                    \
    do {                                                                    \
        if (!(condition)) {                                                 \
            fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition); \
            exit(1);                                                        \
        }                                                                   \
    } while (0)

/* A number below bound, from a linear congruential generator. */
static inline unsigned below(uint64_t *state, unsigned bound) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (unsigned)(*state >> 33) % bound;
}

/* Fills positions with count distinct numbers below n. */
static inline void choose(uint64_t *state, int *positions, int count, int n) {
    for (int i = 0; i < count;) {
        int is_new = 1;
        positions[i] = (int)below(state, (unsigned)n);
        for (int j = 0; j < i; j++) is_new &= positions[j] != positions[i];
        i += is_new;
    }
}

/* A symbol of the real libfec, whatever the program is linked with. */
static inline void *libfec_symbol(const char *name) {
    static void *library;
    if (!library) library = dlopen("libfec.so.0", RTLD_NOW | RTLD_LOCAL);
    CHECK(library);
    void *symbol = dlsym(library, name);
    CHECK(symbol);
    return symbol;
}

#define LIBFEC(name) ((__typeof__(&name))libfec_symbol(#name))
