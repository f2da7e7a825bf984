/* zech: Reed-Solomon codes at vector speed. Link with `pkg-config --libs zech`.
 *
 * Any handle may be used by several threads at once, until it is freed. A null pointer, an
 * impossible parameter, an oversized symbol or a bad erasure gives an error and changes nothing.
 * Other pointers must point to as much as is stated here, and the arrays of a call must lie apart.
 *
 * This header may be included beside libfec's <fec.h>. */

#ifndef ZECH_H
#define ZECH_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Every function that returns an int gives one of these negative values if it fails. */
enum zech_status {
    ZECH_OK = 0,
    ZECH_UNCORRECTABLE = -1, /* too many errors, or more erasures than parity */
    ZECH_NULL = -10,         /* a pointer is null */
    ZECH_PARAMETER = -11,    /* out of range, or no such code, or shards overlap */
    ZECH_SYMBOL = -12,       /* a symbol has more bits than the field */
    ZECH_ERASURE = -13,      /* out of range, or listed twice */
    ZECH_INTERNAL = -14      /* a fault in zech */
};

/* The status of this thread's last call that made a handle, encoded or decoded. It tells why a
 * handle is NULL, and whether an encode_rs_ function did its work. */
int zech_last_error(void);

/* A status in words. The string is static. */
const char *zech_strerror(int status);

/* ---- libfec's functions, with the meaning that they have in Debian ----
 *
 * A word has N = 2^symsize - 1 - pad symbols: the data, and then nroots of parity. The generator's
 * roots are x^(prim * (fcr + i)) modulo gfpoly, which must be primitive. symsize is from 2 to 8 for
 * _char, and to 16 for _int. init gives NULL if there is no such code, and free accepts NULL.
 *
 * decode corrects e errors and s erasures in place if 2e + s <= nroots, and returns the number of
 * symbols that it changed. eras_pos holds no_eras indexes into data, and gets those of the changed
 * symbols, so it needs room for nroots. It may be NULL if no_eras is 0. */

void *init_rs_char(int symsize, int gfpoly, int fcr, int prim, int nroots, int pad);
void encode_rs_char(void *rs, unsigned char *data, unsigned char *parity);
int decode_rs_char(void *rs, unsigned char *data, int *eras_pos, int no_eras);
void free_rs_char(void *rs);

void *init_rs_int(int symsize, int gfpoly, int fcr, int prim, int nroots, int pad);
void encode_rs_int(void *rs, unsigned int *data, unsigned int *parity);
int decode_rs_int(void *rs, unsigned int *data, int *eras_pos, int no_eras);
void free_rs_int(void *rs);

/* CCSDS RS(255,223) in the conventional basis, and in the dual one. pad is from 0 to 222. */
void encode_rs_8(unsigned char *data, unsigned char *parity, int pad);
int decode_rs_8(unsigned char *data, int *eras_pos, int no_eras, int pad);
void encode_rs_ccsds(unsigned char *data, unsigned char *parity, int pad);
int decode_rs_ccsds(unsigned char *data, int *eras_pos, int no_eras, int pad);

/* From the conventional basis to the dual one, and back: 256 entries each. Do not write to them. */
extern unsigned char Taltab[], Tal1tab[];

/* ---- Batches ----
 *
 * rs comes from any init function. The count words lie end to end, N symbols each. A symbol takes
 * one byte up to 8 bits, and two little-endian bytes above. Give hundreds of words at a time. */

/* The code of a standard with a fixed length, such as "ccsds-dual" or "dvb", or NULL. Free it with
 * free_rs_char. */
void *zech_init_preset(const char *name);

/* Fills the parity at the end of each word. */
int zech_encode_batch(void *rs, void *words, size_t count);

/* Corrects each word. errors is NULL, or gets for each the number of errors, or ZECH_UNCORRECTABLE
 * for one that is left unchanged. If there is such a word that is also the result, and the others
 * are still corrected. */
int zech_decode_batch(void *rs, void *words, size_t count, int *errors);

/* ---- Shards ----
 *
 * shards holds data + parity pointers, the data first, each to len bytes. The symbols at one offset
 * form a codeword. A missing shard needs a buffer too, which may hold anything. */

typedef struct zech_shards zech_shards;

/* Which parity is written. All but the first need a symsize of 8. */
enum zech_matrix {
    ZECH_MATRIX_ZECH = 0,      /* the fastest; 2^symsize - 1 shards at most */
    ZECH_MATRIX_BACKBLAZE = 1, /* also klauspost/reedsolomon's default */
    ZECH_MATRIX_CAUCHY = 2,    /* ISA-L's gf_gen_cauchy1_matrix */
    ZECH_MATRIX_ZFEC = 3
};

/* NULL if there is no such code. free accepts NULL. */
zech_shards *zech_shards_new(int symsize, int data, int parity, int matrix);
void zech_shards_free(zech_shards *codec);

/* Fills the parity shards, and only reads the others. */
int zech_shards_encode(const zech_shards *codec, unsigned char *const *shards, size_t len);

/* 0 if the parity agrees with the data, and 1 if not. It only reads. */
int zech_shards_check(const zech_shards *codec, unsigned char *const *shards, size_t len);

/* Fills the shards whose indexes are in missing, and believes the others. */
int zech_shards_rebuild(const zech_shards *codec, unsigned char *const *shards, size_t len,
                        const int *missing, int missing_count);

/* Also corrects e errors at each offset, if 2e + missing_count <= parity, and returns the number of
 * shards that had any. corrupt is NULL, or has room for data + parity indexes and gets theirs. If
 * any offset fails, nothing is changed. */
int zech_shards_correct(const zech_shards *codec, unsigned char *const *shards, size_t len,
                        const int *missing, int missing_count, int *corrupt);

#ifdef __cplusplus
}
#endif

#endif
