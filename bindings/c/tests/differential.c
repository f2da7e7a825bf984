/* Gives the same seeded words to zech and to libfec. It knows only libfec's header, so it also shows
 * that an unchanged program can link against zech, or preload it. */

#include <fec.h>

#include "check.h"

enum interface { CHAR, INT, FIXED_8, FIXED_CCSDS };

struct code {
    enum interface interface;
    int symsize, gfpoly, fcr, prim, nroots, pad;
};

/* A code in one of the two libraries. */
struct codec {
    struct code code;
    int is_libfec;
    void *rs;
};

#define CALL(codec, name) ((codec)->is_libfec ? LIBFEC(name) : name)

static uint64_t seed = 1;

static int length(struct code code) { return (1 << code.symsize) - 1 - code.pad; }

static struct codec open_codec(struct code code, int is_libfec) {
    struct codec codec = {code, is_libfec, NULL};
    if (code.interface <= INT) {
        codec.rs = (code.interface == INT ? CALL(&codec, init_rs_int) : CALL(&codec, init_rs_char))(
            code.symsize, code.gfpoly, code.fcr, code.prim, code.nroots, code.pad);
        CHECK(codec.rs);
    }
    return codec;
}

static void close_codec(struct codec *codec) {
    if (codec->code.interface == CHAR) CALL(codec, free_rs_char)(codec->rs);
    if (codec->code.interface == INT) CALL(codec, free_rs_int)(codec->rs);
}

static void encode(struct codec *codec, void *word) {
    int k = length(codec->code) - codec->code.nroots;
    unsigned char *parity = (unsigned char *)word + k;
    switch (codec->code.interface) {
    case CHAR: CALL(codec, encode_rs_char)(codec->rs, word, parity); break;
    case INT: CALL(codec, encode_rs_int)(codec->rs, word, (unsigned *)word + k); break;
    case FIXED_8: CALL(codec, encode_rs_8)(word, parity, codec->code.pad); break;
    case FIXED_CCSDS: CALL(codec, encode_rs_ccsds)(word, parity, codec->code.pad); break;
    }
}

static int decode(struct codec *codec, void *word, int *positions, int erasures) {
    int pad = codec->code.pad;
    switch (codec->code.interface) {
    case CHAR: return CALL(codec, decode_rs_char)(codec->rs, word, positions, erasures);
    case INT: return CALL(codec, decode_rs_int)(codec->rs, word, positions, erasures);
    case FIXED_8: return CALL(codec, decode_rs_8)(word, positions, erasures, pad);
    default: return CALL(codec, decode_rs_ccsds)(word, positions, erasures, pad);
    }
}

static void flip(struct code code, void *word, int position, unsigned bits) {
    if (code.interface == INT) ((unsigned *)word)[position] ^= bits;
    else ((unsigned char *)word)[position] ^= (unsigned char)bits;
}

static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static int contains(const int *list, int count, int item) {
    for (int i = 0; i < count; i++)
        if (list[i] == item) return 1;
    return 0;
}

static void compare_word(struct codec *zech, struct codec *libfec) {
    struct code code = zech->code;
    int n = length(code);
    unsigned order = 1u << code.symsize;
    /* Each buffer has its exact size, so that valgrind sees any overrun. */
    size_t size = (size_t)n * (code.interface == INT ? sizeof(unsigned) : 1);
    void *ours = calloc(size, 1), *theirs = malloc(size), *received = malloc(size);
    int *our_list = malloc(code.nroots * sizeof(int)), *their_list = malloc(code.nroots * sizeof(int));
    int hit[256];

    for (int i = 0; i < n; i++) flip(code, ours, i, below(&seed, order));
    memcpy(theirs, ours, size);
    encode(zech, ours);
    encode(libfec, theirs);
    CHECK(memcmp(ours, theirs, size) == 0);

    int erasures = below(&seed, 2) ? 0 : (int)below(&seed, code.nroots + 1);
    int errors = (int)below(&seed, (code.nroots - erasures) / 2 + 3);
    if (erasures + errors > n) errors = n - erasures;
    choose(&seed, hit, erasures + errors, n);
    for (int i = 0; i < erasures; i++) flip(code, ours, hit[i], below(&seed, 4) ? below(&seed, order) : 0);
    for (int i = 0; i < errors; i++) flip(code, ours, hit[erasures + i], 1 + below(&seed, order - 1));
    memcpy(theirs, ours, size);
    memcpy(received, ours, size);
    memcpy(our_list, hit, erasures * sizeof(int));
    memcpy(their_list, hit, erasures * sizeof(int));

    int wants_list = erasures > 0 || below(&seed, 4);
    int our_count = decode(zech, ours, wants_list ? our_list : NULL, erasures);
    int their_count = decode(libfec, theirs, their_list, erasures);
    if (our_count >= 0) {
        CHECK(our_count == their_count && memcmp(ours, theirs, size) == 0);
        qsort(their_list, their_count, sizeof(int), ascending);
        CHECK(!wants_list || memcmp(our_list, their_list, our_count * sizeof(int)) == 0);
    } else {
        CHECK(2 * errors + erasures > code.nroots && memcmp(ours, received, size) == 0);
        /* libfec may give a codeword that lies past the bound, which zech refuses to do. */
        int cost = erasures;
        for (int i = 0; i < their_count; i++) cost += 2 * !contains(hit, erasures, their_list[i]);
        CHECK(their_count < 0 || cost > code.nroots);
    }
    free(ours), free(theirs), free(received), free(our_list), free(their_list);
}

static void compare_code(struct code code, int words) {
    struct codec zech = open_codec(code, 0), libfec = open_codec(code, 1);
    while (words--) compare_word(&zech, &libfec);
    close_codec(&zech);
    close_codec(&libfec);
}

int main(void) {
    static const struct code codes[] = {
        {CHAR, 2, 0x7, 1, 1, 1, 0},        {CHAR, 3, 0xb, 1, 1, 2, 0},
        {CHAR, 4, 0x13, 0, 2, 5, 3},       {CHAR, 5, 0x25, 31, 30, 6, 0},
        {CHAR, 6, 0x43, 1, 1, 8, 20},      {CHAR, 7, 0x89, 1, 1, 10, 0},
        {CHAR, 8, 0x11d, 0, 1, 16, 51},    {CHAR, 8, 0x1d, 1, 1, 2, 250},
        {CHAR, 8, 0x187, 112, 11, 32, 0},  {CHAR, 8, 0x11d, 255, 254, 128, 0},
        {INT, 4, 0x13, 1, 1, 4, 0},        {INT, 8, 0x11d, 1, 1, 32, 100},
        {INT, 9, 0x211, 1, 1, 7, 0},       {INT, 10, 0x409, 0, 1, 30, 479},
        {INT, 12, 0x1053, 5, 11, 8, 3900}, {INT, 16, 0x1100b, 1, 1, 6, 65400},
    };
    CHECK(decode_rs_char != LIBFEC(decode_rs_char));
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++)
        compare_code(codes[i], codes[i].symsize > 12 ? 20 : 200);
    for (int pad = 0; pad <= 222; pad += 37) {
        compare_code((struct code){FIXED_8, 8, 0, 0, 0, 32, pad}, 60);
        compare_code((struct code){FIXED_CCSDS, 8, 0, 0, 0, 32, pad}, 60);
    }
    CHECK(memcmp(Taltab, libfec_symbol("Taltab"), 256) == 0);
    CHECK(memcmp(Tal1tab, libfec_symbol("Tal1tab"), 256) == 0);
    puts("differential: zech agrees with libfec");
    return 0;
}
