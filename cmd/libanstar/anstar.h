/*
 * anstar.h: exact closest lattice points, quantizers, and the .anz compressor.
 * docs/c.md says how to build and link the library.
 *
 * Every function returns a status, which is ANSTAR_OK or the cause of a failure.
 * On failure it fills *error, unless that is NULL.
 *
 * The caller owns every buffer. The library keeps no pointer past the end of a
 * call, except that a decompressor goes on reading its file.
 *
 * A buffer holds whole rows, one after another, and may hold none. Many rows in
 * one call are much faster than one row a call. An output may be the input
 * itself if it has the same type and count, and must not otherwise overlap it.
 * If a row is bad, those before it are written and the rest is untouched.
 * A row has up to 2^20 values.
 *
 * Calls are safe from many threads. Results do not depend on the caller's
 * floating-point environment, which each call leaves as it found it.
 *
 * A later release may add functions, constants, and fields at the end of an
 * options struct. It changes nothing that is here.
 */
#ifndef ANSTAR_H
#define ANSTAR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Statuses. Treat one that you do not know as a failure. ---- */

enum {
    ANSTAR_OK = 0,
    ANSTAR_ERR_ARGUMENT = 1,        /* a bad pointer, type, handle, property or options size */
    ANSTAR_ERR_SHAPE = 2,           /* buffers that overlap, or are not matching, whole rows */
    ANSTAR_ERR_NOT_FINITE = 3,      /* NaN or infinity */
    ANSTAR_ERR_RANGE = 4,           /* a value or parameter outside the limits */
    ANSTAR_ERR_NOT_IN_LATTICE = 5,  /* integers that name no point */
    ANSTAR_ERR_BOUND = 6,           /* the output's type cannot keep the bound */
    ANSTAR_ERR_METRIC = 7,          /* not symmetric, not positive definite, or near singular */
    ANSTAR_ERR_TOO_MANY_POINTS = 8, /* a cover over its limit */
    ANSTAR_ERR_FORMAT = 9,          /* not an .anz file */
    ANSTAR_ERR_VERSION = 10,        /* a file or an option from a later release */
    ANSTAR_ERR_CORRUPT = 11,        /* a file that is damaged or cut short */
    ANSTAR_ERR_FORKED = 12,         /* the process was forked after the library was loaded */
    ANSTAR_ERR_INTERNAL = 13        /* a bug in the library */
};

typedef struct anstar_error {
    int64_t row;       /* from 0, or -1 if no one row is at fault */
    int64_t column;    /* from 0, or -1 if no one value is */
    char message[496]; /* the cause, without the place: UTF-8, ending in a NUL */
} anstar_error;

/* ---- Buffers ---- */

enum {
    ANSTAR_F32 = 1, /* float */
    ANSTAR_F64 = 2, /* double */
    ANSTAR_I64 = 3, /* int64_t */
    ANSTAR_U64 = 4, /* uint64_t */
    ANSTAR_U8 = 5   /* uint8_t */
};

/*
 * count is in values, not bytes. data is aligned for its type, and is ignored
 * if count is 0. Below, "floats" are ANSTAR_F32 or ANSTAR_F64.
 */
typedef struct anstar_input {
    const void *data;
    size_t count;
    int type;
} anstar_input;

typedef struct anstar_output {
    void *data;
    size_t count;
    int type;
} anstar_output;

/* Writes to name (U8) "avx512", "avx2", "neon" or "portable", and a NUL. 16 bytes are enough. */
int anstar_kernel(anstar_output name, anstar_error *error);

/* ---- Lattices. docs/lattices.md gives their integer forms. ---- */

enum {
    ANSTAR_ANSTAR = 1, /* A_n^*, with rows of n+1 values */
    ANSTAR_AN = 2,     /* A_n, likewise; the others have rows of n */
    ANSTAR_ZN = 3,
    ANSTAR_DN = 4,
    ANSTAR_DNSTAR = 5,
    ANSTAR_E8 = 6
};

typedef struct anstar_lattice {
    int family;
    int64_t dim; /* n, from 1 up; 8 for ANSTAR_E8 */
} anstar_lattice;

/*
 * Finds the exact closest point to each row of src (floats). dst gets the points
 * if it has src's type, and their integer forms if it is I64.
 */
int anstar_closest(anstar_lattice lattice, anstar_output dst, anstar_input src, anstar_error *error);

/* Writes to dst (I64) the integer form of the point closest to each row of num (I64) over den. */
int anstar_closest_rational(anstar_lattice lattice, anstar_output dst, anstar_input num, int64_t den,
                            anstar_error *error);

/* Writes to dst (floats) the point of each integer form (I64). */
int anstar_point(anstar_lattice lattice, anstar_output dst, anstar_input forms, anstar_error *error);

/* ---- Handles and properties ---- */

/*
 * A quantizer, codebook, code, cover, compressor or decompressor. A function whose
 * name ends in _new makes one, or sets it to 0 and fails.
 *
 * Options may be NULL. Otherwise zero the struct, which asks for every default,
 * and set its size field to its sizeof.
 */
typedef uint64_t anstar_handle;

/* Releases a handle. 0 is allowed; one that is already freed gives ANSTAR_ERR_ARGUMENT. */
int anstar_free(anstar_handle handle, anstar_error *error);

/* Each is one value, unless a count is given. */
enum {
    ANSTAR_WIDTH = 1, /* I64: values in a row of a lattice, quantizer, codebook or decompressor */

    /* Of a lattice. */
    ANSTAR_COVERING_RADIUS = 10, /* F64 */
    ANSTAR_PACKING_RADIUS = 11,  /* F64 */
    ANSTAR_CELL_VOLUME = 12,     /* F64 */
    ANSTAR_SECOND_MOMENT = 13,   /* F64: normalized */
    ANSTAR_KISSING_NUMBER = 14,  /* I64 */
    ANSTAR_GENERATOR = 15,       /* F64: dim rows of width values */

    /* Of a quantizer. */
    ANSTAR_SCALE = 20, /* F64: how many times the lattice is enlarged */

    /* Of a codebook. */
    ANSTAR_MAX_ERROR = 30, /* F64: the bound that it keeps */
    ANSTAR_SUM = 31,       /* I64: the greatest sum of an index */
    ANSTAR_BITS = 32,      /* I64: bits that hold every rank */
    ANSTAR_SIZE = 33,      /* U8: the number of codewords, in bits/8 + 1 bytes, lowest first */

    /* Of a code. */
    ANSTAR_RATE = 40, /* F64: packed bits a digit */

    /* Of a cover. */
    ANSTAR_COUNT = 50,  /* I64: points */
    ANSTAR_POINTS = 51, /* F64, or F32 with the float32 option: count rows, as wide as the box */

    /* Of a decompressor. */
    ANSTAR_TYPE = 60, /* I64: ANSTAR_F32 or ANSTAR_F64 */
    ANSTAR_AXES = 61, /* I64: 0 if the file has no shape */
    ANSTAR_SHAPE = 62 /* I64: one length for each axis, the width last */
};

/* Write a property to dst, which has exactly its type and count. */
int anstar_lattice_get(anstar_lattice lattice, int property, anstar_output dst, anstar_error *error);
int anstar_get(anstar_handle handle, int property, anstar_output dst, anstar_error *error);

/* ---- Quantizers and codebooks. docs/quantize.md explains them. ---- */

typedef struct anstar_quantizer_options {
    size_t size;
    int64_t blocks;      /* vectors of the lattice in a row; 0 means 1 */
    anstar_input origin; /* F64: a row that is to be a lattice point */
    anstar_input metric; /* F64: a symmetric, positive definite matrix */
    int64_t dither;      /* not 0: move the lattice by a random offset for each row */
    uint64_t seed;       /* of the dither */
} anstar_quantizer_options;

/* Makes a quantizer that keeps rows of lattice.dim values, times blocks, within max_error. */
int anstar_quantizer_new(anstar_handle *quantizer, anstar_lattice lattice, double max_error,
                         const anstar_quantizer_options *options, anstar_error *error);

typedef struct anstar_codebook_options {
    size_t size;
    int64_t bits;       /* in place of max_error, which is then 0: the most bits in a rank */
    int64_t keep_zeros; /* not 0: use the type lattice, on which zeros stay zeros */
} anstar_codebook_options;

/* Makes a codebook: a quantizer of distributions, which takes rows of counts or probabilities. */
int anstar_codebook_new(anstar_handle *codebook, int64_t width, double max_error,
                        const anstar_codebook_options *options, anstar_error *error);

/*
 * The next three take a quantizer or a codebook. src holds floats, or for a
 * codebook I64 too.
 *
 * first_row is the number of the buffer's first row among all the rows, so that
 * dither does not depend on how they are split. Nothing else uses it, and
 * error->row counts from the buffer's start.
 */

/*
 * Finds the point nearest each row. dst gets the points if it holds floats, their
 * indexes if it is I64, and from a quantizer one key a row if it is U64.
 */
int anstar_quantize(anstar_handle handle, anstar_output dst, anstar_input src, int64_t first_row,
                    anstar_error *error);

/* Writes to dst (floats) the point of each row of index (I64). */
int anstar_decode(anstar_handle handle, anstar_output dst, anstar_input index, int64_t first_row,
                  anstar_error *error);

/* Writes to dst (F64), one value a row, how far points (floats) are from src. */
int anstar_distance(anstar_handle handle, anstar_output dst, anstar_input points, anstar_input src,
                    anstar_error *error);

/* Writes to dst (U64) the key of each row of index (I64), whose rows have width values. */
int anstar_key(anstar_output dst, anstar_input index, int64_t width, anstar_error *error);

/*
 * For a quantizer on A_n^* in one block, these find the n+1 vertices of the simplex
 * around each row of src (floats), with their n+1 weights (F64); and the 2(n+1)
 * points next to each row of index (I64), or 2 if n is 1. A point is written as an
 * index of n values if its buffer is I64, and as one key if it is U64.
 */
int anstar_enclose(anstar_handle quantizer, anstar_output vertices, anstar_output weights, anstar_input src,
                   int64_t first_row, anstar_error *error);
int anstar_neighbors(anstar_handle quantizer, anstar_output dst, anstar_input index, anstar_error *error);

/* These turn rows of index (I64) to ranks (U8) and back. A rank is (bits+7)/8 bytes, lowest first. */
int anstar_rank(anstar_handle codebook, anstar_output ranks, anstar_input index, anstar_error *error);
int anstar_unrank(anstar_handle codebook, anstar_output index, anstar_input ranks, anstar_error *error);

/* ---- Voronoi codes. A row of index or digits is lattice.dim values of I64. ---- */

int anstar_code_new(anstar_handle *code, anstar_lattice lattice, int64_t ratio, anstar_error *error);

/*
 * Writes the digits of each row. Unless its count is 0, overload (U8) gets 1 for
 * each row that will decode to another point, and 0 for the rest.
 */
int anstar_code_encode(anstar_handle code, anstar_output digits, anstar_output overload, anstar_input index,
                       anstar_error *error);
int anstar_code_decode(anstar_handle code, anstar_output index, anstar_input digits, anstar_error *error);

/* packed (U8) has exactly the bytes that anstar_code_packed_size gives for the count of digits. */
int anstar_code_packed_size(anstar_handle code, size_t digits, size_t *bytes, anstar_error *error);
int anstar_code_pack(anstar_handle code, anstar_output packed, anstar_input digits, anstar_error *error);
int anstar_code_unpack(anstar_handle code, anstar_output digits, anstar_input packed, anstar_error *error);

/* ---- Covers ---- */

typedef struct anstar_cover_options {
    size_t size;
    anstar_input metric; /* as for a quantizer */
    int64_t max_points;  /* 0 means 100,000,000 */
    int64_t float32;     /* not 0: the points are floats, and the bound holds for those */
} anstar_cover_options;

/* Plans points that leave no part of the box from low to high (F64) farther than max_error. */
int anstar_cover_new(anstar_handle *cover, anstar_input low, anstar_input high, double max_error,
                     const anstar_cover_options *options, anstar_error *error);

/* ---- Compression, in the format of the anstar command ---- */

enum {
    ANSTAR_MODE_MAX_ERROR = 0,         /* each row is within L2 distance bound */
    ANSTAR_MODE_RMSE = 1,              /* the values' root mean squared error is at most bound */
    ANSTAR_MODE_SIMPLEX = 2,           /* each row over its sum is within bound of a distribution */
    ANSTAR_MODE_SIMPLEX_KEEP_ZEROS = 3 /* and zeros stay zeros */
};

typedef struct anstar_compressor_options {
    size_t size;
    int64_t mode;
    int64_t float32;    /* not 0: the rows come back as float, and not as double */
    anstar_input shape; /* I64: of the whole array, the width last, if it is known */
    int64_t threads;    /* 0 means one a core, up to 3; the bytes do not depend on it */
} anstar_compressor_options;

/*
 * Give a compressor rows (floats) in any number of writes, then finish it. Take
 * the file's bytes with anstar_read: all at the end, or after each write to keep
 * memory small. error->row counts from the first write. Once rows have been
 * refused, every later write, and the finish, give the same error.
 */
int anstar_compressor_new(anstar_handle *compressor, int64_t width, double bound,
                          const anstar_compressor_options *options, anstar_error *error);
int anstar_compressor_write(anstar_handle compressor, anstar_input rows, anstar_error *error);
int anstar_compressor_finish(anstar_handle compressor, anstar_error *error);

typedef struct anstar_decompressor_options {
    size_t size;
    int64_t first, end; /* only the rows from first up to end; an end of 0 is the file's */
    int64_t threads;    /* 0 means one a core, up to 4 */
} anstar_decompressor_options;

/*
 * Opens a whole file (U8), which must stay in place and unchanged until the handle
 * is freed. Take its rows with anstar_read. Its names and labels are passed over.
 */
int anstar_decompressor_new(anstar_handle *decompressor, anstar_input file,
                            const anstar_decompressor_options *options, anstar_error *error);

/*
 * Fills dst with a compressor's bytes (U8) or a decompressor's rows (floats), and
 * sets *count to the values written. That is less than dst.count only when there
 * are no more, or on failure. For a decompressor, dst is whole rows.
 */
int anstar_read(anstar_handle handle, anstar_output dst, size_t *count, anstar_error *error);

#ifdef __cplusplus
}
#endif

#endif
