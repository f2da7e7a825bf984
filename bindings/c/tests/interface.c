/* Bad input, threads, batches and shards. */

#include <fec.h>
#include <limits.h>
#include <pthread.h>
#include <zech.h>

#include "check.h"

static uint64_t seed = 2;

static void fill(uint64_t *state, unsigned char *bytes, size_t len) {
    while (len--) *bytes++ = (unsigned char)below(state, 256);
}

static void impossible_codes_are_refused(void) {
    static const int codes[][6] = {
        {-1, 0x11d, 0, 1, 4, 0},  {0, 1, 0, 1, 0, 0},          {1, 3, 0, 1, 1, 0},
        {17, 0x20009, 0, 1, 4, 0}, {INT_MAX, 0x11d, 0, 1, 4, 0}, {8, 0x100, 0, 1, 4, 0},
        {8, 0x11b, 0, 1, 4, 0},   {8, 0x11d, -1, 1, 4, 0},     {8, 0x11d, 256, 1, 4, 0},
        {8, 0x11d, 0, 0, 4, 0},   {8, 0x11d, 0, 3, 4, 0},      {8, 0x11d, 0, 256, 4, 0},
        {8, 0x11d, 0, 1, 0, 0},   {8, 0x11d, 0, 1, 255, 0},    {8, 0x11d, 0, 1, INT_MIN, 0},
        {8, 0x11d, 0, 1, 4, -1},  {8, 0x11d, 0, 1, 4, 251},    {8, 0x11d, 0, 1, 4, INT_MAX},
    };
    for (size_t i = 0; i < sizeof codes / sizeof *codes; i++) {
        const int *c = codes[i];
        CHECK(!init_rs_char(c[0], c[1], c[2], c[3], c[4], c[5]));
        CHECK(!init_rs_int(c[0], c[1], c[2], c[3], c[4], c[5]));
        CHECK(zech_last_error() == ZECH_PARAMETER);
    }
    CHECK(!init_rs_char(9, 0x211, 0, 1, 4, 0));
    CHECK(!zech_init_preset("qr") && !zech_init_preset("\xff") && !zech_init_preset(NULL));
    CHECK(!zech_shards_new(8, 250, 10, 0) && !zech_shards_new(8, -1, 2, 0));
    CHECK(!zech_shards_new(8, 4, 2, 4) && !zech_shards_new(16, 4, 2, ZECH_MATRIX_ZFEC));
    free_rs_char(NULL);
    zech_shards_free(NULL);
}

static void bad_input_changes_nothing(void) {
    void *rs = init_rs_char(4, 0x13, 1, 1, 4, 0);
    unsigned char word[255] = {1}, before[255] = {1};
    CHECK(decode_rs_char(NULL, word, NULL, 0) == ZECH_NULL);
    CHECK(decode_rs_char(rs, NULL, NULL, 0) == ZECH_NULL);
    CHECK(decode_rs_char(rs, word, NULL, 1) == ZECH_NULL);
    CHECK(decode_rs_char(rs, word, (int[4]){15}, 1) == ZECH_ERASURE);
    CHECK(decode_rs_char(rs, word, (int[4]){-1}, 1) == ZECH_ERASURE);
    CHECK(decode_rs_char(rs, word, (int[4]){3, 3}, 2) == ZECH_ERASURE);
    CHECK(decode_rs_char(rs, word, (int[4]){0}, -1) == ZECH_ERASURE);
    CHECK(decode_rs_char(rs, word, (int[4]){0}, INT_MAX) == ZECH_ERASURE);
    CHECK(decode_rs_char(rs, word, (int[5]){0, 1, 2, 3, 4}, 5) == ZECH_UNCORRECTABLE);
    CHECK(decode_rs_8(word, NULL, 0, 223) == ZECH_PARAMETER);
    CHECK(decode_rs_ccsds(word, NULL, 0, -1) == ZECH_PARAMETER);
    CHECK(decode_rs_8(word, (int[32]){55}, 1, 200) == ZECH_ERASURE);
    encode_rs_char(rs, word, NULL);
    CHECK(zech_last_error() == ZECH_NULL);
    word[5] = before[5] = 16;
    encode_rs_char(rs, word, word + 11);
    CHECK(zech_last_error() == ZECH_SYMBOL);
    CHECK(decode_rs_char(rs, word, NULL, 0) == ZECH_SYMBOL);
    CHECK(zech_decode_batch(rs, word, 17, NULL) == ZECH_SYMBOL);
    CHECK(zech_encode_batch(rs, word, SIZE_MAX) == ZECH_PARAMETER);
    CHECK(zech_encode_batch(rs, NULL, 1) == ZECH_NULL);
    CHECK(zech_encode_batch(rs, NULL, 0) == ZECH_OK && zech_last_error() == ZECH_OK);
    CHECK(memcmp(word, before, sizeof word) == 0);
    CHECK(strstr(zech_strerror(ZECH_SYMBOL), "symbol"));
    free_rs_char(rs);

    rs = init_rs_int(16, 0x1100b, 1, 1, 4, 65525);
    CHECK(decode_rs_int(rs, (unsigned[10]){0x10000}, NULL, 0) == ZECH_SYMBOL);
    CHECK(decode_rs_char(rs, word, NULL, 0) == ZECH_PARAMETER);
    free_rs_int(rs);
}

static void *decode_many(void *rs) {
    unsigned char sent[255], word[255];
    int hit[16];
    static _Atomic uint64_t next_seed = 100;
    uint64_t state = next_seed++;
    for (int round = 0; round < 300; round++) {
        fill(&state, sent, 223);
        encode_rs_char(rs, sent, sent + 223);
        memcpy(word, sent, 255);
        choose(&state, hit, 16, 255);
        for (int i = 0; i < 16; i++) word[hit[i]] ^= 0x55;
        CHECK((round % 2 ? decode_rs_char(rs, word, NULL, 0) : decode_rs_8(word, NULL, 0, 0)) == 16);
        CHECK(memcmp(word, sent, 255) == 0);
    }
    return NULL;
}

static void threads_share_a_handle(void) {
    void *rs = init_rs_char(8, 0x187, 112, 11, 32, 0);
    pthread_t threads[4];
    for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, decode_many, rs) == 0);
    for (int i = 0; i < 4; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    free_rs_char(rs);
}

static void batches_match_libfec(void) {
    enum { COUNT = 100 };
    static unsigned char words[COUNT][255], sent[COUNT][255];
    int errors[COUNT];
    void *rs = zech_init_preset("ccsds-dual");
    fill(&seed, (unsigned char *)words, sizeof words);
    memcpy(sent, words, sizeof words);
    CHECK(zech_encode_batch(rs, words, COUNT) == ZECH_OK);
    for (int i = 0; i < COUNT; i++) LIBFEC(encode_rs_ccsds)(sent[i], sent[i] + 223, 0);
    CHECK(memcmp(words, sent, sizeof words) == 0);

    for (int i = 0; i < COUNT; i++)
        for (int j = 0; j < i % 18; j++) words[i][13 * j] ^= (unsigned char)(1 + j);
    CHECK(zech_decode_batch(rs, words, COUNT, errors) == ZECH_UNCORRECTABLE);
    for (int i = 0; i < COUNT; i++) {
        CHECK(errors[i] == (i % 18 == 17 ? ZECH_UNCORRECTABLE : i % 18));
        CHECK((memcmp(words[i], sent[i], 255) == 0) == (errors[i] >= 0));
    }
    CHECK(zech_decode_batch(rs, words, 17, NULL) == ZECH_OK);
    free_rs_char(rs);
}

static void shards_are_restored(int symsize, int matrix) {
    enum { LEN = 1002 };
    unsigned char bytes[9][LEN], sent[9][LEN], *shards[9];
    int corrupt[9];
    zech_shards *codec = zech_shards_new(symsize, 5, 4, matrix);
    for (int i = 0; i < 9; i++) fill(&seed, shards[i] = bytes[i], LEN);
    CHECK(zech_shards_check(codec, shards, LEN) == 1);
    CHECK(zech_shards_encode(codec, shards, LEN) == ZECH_OK);
    CHECK(zech_shards_check(codec, shards, LEN) == 0);
    memcpy(sent, bytes, sizeof bytes);

    fill(&seed, (unsigned char *)bytes, 4 * LEN);
    CHECK(zech_shards_rebuild(codec, shards, LEN, (int[]){3, 0, 1, 2}, 4) == ZECH_OK);
    CHECK(memcmp(bytes, sent, sizeof bytes) == 0);
    fill(&seed, bytes[1], LEN);
    fill(&seed, bytes[7], LEN);
    CHECK(zech_shards_correct(codec, shards, LEN, (int[]){1}, 1, corrupt) == 1 && corrupt[0] == 7);
    CHECK(memcmp(bytes, sent, sizeof bytes) == 0);

    CHECK(zech_shards_rebuild(codec, shards, LEN, (int[]){9}, 1) == ZECH_ERASURE);
    CHECK(zech_shards_encode(NULL, shards, LEN) == ZECH_NULL);
    CHECK(zech_shards_encode(codec, NULL, LEN) == ZECH_NULL);
    shards[8] = NULL;
    CHECK(zech_shards_encode(codec, shards, LEN) == ZECH_NULL);
    shards[8] = bytes[0] + 1;
    CHECK(zech_shards_encode(codec, shards, LEN) == ZECH_PARAMETER);
    CHECK(memcmp(bytes, sent, sizeof bytes) == 0);
    zech_shards_free(codec);
}

/* The first column of each codec's matrix for four data shards and two of parity. */
static void matrix_is_known(int matrix, int first, int second) {
    unsigned char one = 1, zero = 0, parity[2];
    unsigned char *shards[] = {&one, &zero, &zero, &zero, parity, parity + 1};
    zech_shards *codec = zech_shards_new(8, 4, 2, matrix);
    CHECK(zech_shards_encode(codec, shards, 1) == ZECH_OK && parity[0] == first && parity[1] == second);
    zech_shards_free(codec);
}

int main(void) {
    impossible_codes_are_refused();
    bad_input_changes_nothing();
    threads_share_a_handle();
    batches_match_libfec();
    shards_are_restored(16, ZECH_MATRIX_ZECH);
    for (int matrix = 0; matrix <= ZECH_MATRIX_ZFEC; matrix++) shards_are_restored(8, matrix);
    matrix_is_known(ZECH_MATRIX_BACKBLAZE, 0x1b, 0x1c);
    matrix_is_known(ZECH_MATRIX_CAUCHY, 0x47, 0xa7);
    matrix_is_known(ZECH_MATRIX_ZFEC, 0x77, 0xc7);
    puts("interface: all checks hold");
    return 0;
}
