/* Times libzech_c and libfec in turns, one word a call. docs/bindings.md has the command. */

#include <fec.h>
#include <time.h>

#include "../bindings/c/tests/check.h"

enum { WORDS = 2000, ROUNDS = 21 };

static unsigned char received[WORDS][255], words[WORDS][255];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

/* Microseconds for a word, through decode_rs_char if there is a handle, or else decode_rs_8. */
static double time_decoding(__typeof__(&decode_rs_char) general, __typeof__(&decode_rs_8) fixed,
                            void *rs, int errors) {
    memcpy(words, received, sizeof words);
    double start = now();
    for (int i = 0; i < WORDS; i++)
        CHECK((rs ? general(rs, words[i], NULL, 0) : fixed(words[i], NULL, 0, 0)) == errors);
    return (now() - start) / WORDS;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values) {
    qsort(values, ROUNDS, sizeof *values, ascending);
    return values[ROUNDS / 2];
}

static void compare(const char *name, void *ours, void *theirs, int errors) {
    double zech[ROUNDS], libfec[ROUNDS], ratios[ROUNDS];
    uint64_t seed = 1;
    int hit[16];
    for (int i = 0; i < WORDS; i++) {
        for (int j = 0; j < 223; j++) received[i][j] = (unsigned char)below(&seed, 256);
        encode_rs_8(received[i], received[i] + 223, 0);
        choose(&seed, hit, errors, 255);
        for (int j = 0; j < errors; j++) received[i][hit[j]] ^= 1 + below(&seed, 255);
    }
    for (int i = 0; i < ROUNDS; i++) {
        zech[i] = time_decoding(decode_rs_char, decode_rs_8, ours, errors);
        libfec[i] = time_decoding(LIBFEC(decode_rs_char), LIBFEC(decode_rs_8), theirs, errors);
        ratios[i] = libfec[i] / zech[i];
    }
    printf("%-14s %2d errors: zech %5.2f us, libfec %5.2f us, %4.1f x\n", name, errors,
           median(zech), median(libfec), median(ratios));
}

int main(void) {
    void *ours = init_rs_char(8, 0x187, 112, 11, 32, 0);
    void *theirs = LIBFEC(init_rs_char)(8, 0x187, 112, 11, 32, 0);
    for (int errors = 0; errors <= 16; errors += 16) {
        compare("decode_rs_char", ours, theirs, errors);
        compare("decode_rs_8", NULL, NULL, errors);
    }
    return 0;
}
