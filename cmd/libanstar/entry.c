//go:build cgo

// The public functions. Each does what has to happen outside Go, and then calls
// the Go function of the same name.

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#ifdef _WIN32
#define PUBLIC __declspec(dllexport)
#else
#include <pthread.h>
#define PUBLIC
#endif

#include "anstar.h"

// A caller who reached the Go functions directly would miss the guards below.
#pragma GCC visibility push(hidden)
#include "_cgo_export.h"
#pragma GCC visibility pop

// A forked child has none of the Go runtime's threads, and would wait for them.
static int forked;

#ifndef _WIN32
static void note_fork(void) { forked = 1; }

__attribute__((constructor)) static void watch_for_forks(void) { pthread_atfork(NULL, NULL, note_fork); }
#endif

// Go assumes the default floating-point environment, and the caller may have set
// flush-to-zero, another rounding mode, or traps.
#ifdef __x86_64__
// Go has no use for the x87 unit here, whose state is most of the cost of fegetenv.
typedef unsigned int environment;

static environment use_default_environment(void) {
    environment before = _mm_getcsr();
    _mm_setcsr(_MM_MASK_MASK);
    return before;
}

static void restore_environment(environment e) { _mm_setcsr(e); }
#else
typedef fenv_t environment;

static environment use_default_environment(void) {
    environment before;
    fegetenv(&before);
    fesetenv(FE_DFL_ENV);
    return before;
}

static void restore_environment(environment e) { fesetenv(&e); }
#endif

// Go's threads inherit the environment of the thread that runs its constructor,
// which the linker puts between these two: constructors with a priority come
// first, and then Go's object before ours.
#ifdef __ELF__
static environment at_load;

__attribute__((constructor(101))) static void before_go_starts(void) { at_load = use_default_environment(); }

__attribute__((constructor)) static void after_go_starts(void) { restore_environment(at_load); }
#endif

// Rust, for one, points an empty slice at a small address, and Go aborts if it
// finds such a pointer on a stack.
static anstar_input in(anstar_input b) { return (anstar_input){b.count ? b.data : NULL, b.count, b.type}; }
static anstar_output out(anstar_output b) { return (anstar_output){b.count ? b.data : NULL, b.count, b.type}; }

static int refuse_forked(anstar_error *error) {
    if (error) {
        error->row = error->column = -1;
        snprintf(error->message, sizeof error->message,
                 "this process was forked after the library was loaded, and the Go runtime does not survive fork");
    }
    return ANSTAR_ERR_FORKED;
}

#define ENTER_GO(function, ...)                      \
    if (forked) return refuse_forked(error);         \
    environment callers = use_default_environment(); \
    int status = function(__VA_ARGS__, error);       \
    restore_environment(callers);                    \
    return status

PUBLIC int anstar_kernel(anstar_output name, anstar_error *error) {
    ENTER_GO(goKernel, out(name));
}

PUBLIC int anstar_closest(anstar_lattice lattice, anstar_output dst, anstar_input src, anstar_error *error) {
    ENTER_GO(goClosest, lattice, out(dst), in(src));
}

PUBLIC int anstar_closest_rational(anstar_lattice lattice, anstar_output dst, anstar_input num, int64_t den,
                                   anstar_error *error) {
    ENTER_GO(goClosestRational, lattice, out(dst), in(num), den);
}

PUBLIC int anstar_point(anstar_lattice lattice, anstar_output dst, anstar_input forms, anstar_error *error) {
    ENTER_GO(goPoint, lattice, out(dst), in(forms));
}

PUBLIC int anstar_free(anstar_handle handle, anstar_error *error) {
    ENTER_GO(goFree, handle);
}

PUBLIC int anstar_lattice_get(anstar_lattice lattice, int property, anstar_output dst, anstar_error *error) {
    ENTER_GO(goLatticeGet, lattice, property, out(dst));
}

PUBLIC int anstar_get(anstar_handle handle, int property, anstar_output dst, anstar_error *error) {
    ENTER_GO(goGet, handle, property, out(dst));
}

PUBLIC int anstar_quantizer_new(anstar_handle *quantizer, anstar_lattice lattice, double max_error,
                                const anstar_quantizer_options *options, anstar_error *error) {
    ENTER_GO(goQuantizerNew, quantizer, lattice, max_error, (void *)options);
}

PUBLIC int anstar_codebook_new(anstar_handle *codebook, int64_t width, double max_error,
                               const anstar_codebook_options *options, anstar_error *error) {
    ENTER_GO(goCodebookNew, codebook, width, max_error, (void *)options);
}

PUBLIC int anstar_quantize(anstar_handle handle, anstar_output dst, anstar_input src, int64_t first_row,
                           anstar_error *error) {
    ENTER_GO(goQuantize, handle, out(dst), in(src), first_row);
}

PUBLIC int anstar_decode(anstar_handle handle, anstar_output dst, anstar_input index, int64_t first_row,
                         anstar_error *error) {
    ENTER_GO(goDecode, handle, out(dst), in(index), first_row);
}

PUBLIC int anstar_distance(anstar_handle handle, anstar_output dst, anstar_input points, anstar_input src,
                           anstar_error *error) {
    ENTER_GO(goDistance, handle, out(dst), in(points), in(src));
}

PUBLIC int anstar_key(anstar_output dst, anstar_input index, int64_t width, anstar_error *error) {
    ENTER_GO(goKey, out(dst), in(index), width);
}

PUBLIC int anstar_enclose(anstar_handle quantizer, anstar_output vertices, anstar_output weights, anstar_input src,
                          int64_t first_row, anstar_error *error) {
    ENTER_GO(goEnclose, quantizer, out(vertices), out(weights), in(src), first_row);
}

PUBLIC int anstar_neighbors(anstar_handle quantizer, anstar_output dst, anstar_input index, anstar_error *error) {
    ENTER_GO(goNeighbors, quantizer, out(dst), in(index));
}

PUBLIC int anstar_rank(anstar_handle codebook, anstar_output ranks, anstar_input index, anstar_error *error) {
    ENTER_GO(goRank, codebook, out(ranks), in(index));
}

PUBLIC int anstar_unrank(anstar_handle codebook, anstar_output index, anstar_input ranks, anstar_error *error) {
    ENTER_GO(goUnrank, codebook, out(index), in(ranks));
}

PUBLIC int anstar_code_new(anstar_handle *code, anstar_lattice lattice, int64_t ratio, anstar_error *error) {
    ENTER_GO(goCodeNew, code, lattice, ratio);
}

PUBLIC int anstar_code_encode(anstar_handle code, anstar_output digits, anstar_output overload, anstar_input index,
                              anstar_error *error) {
    ENTER_GO(goCodeEncode, code, out(digits), out(overload), in(index));
}

PUBLIC int anstar_code_decode(anstar_handle code, anstar_output index, anstar_input digits, anstar_error *error) {
    ENTER_GO(goCodeDecode, code, out(index), in(digits));
}

PUBLIC int anstar_code_packed_size(anstar_handle code, size_t digits, size_t *bytes, anstar_error *error) {
    ENTER_GO(goCodePackedSize, code, digits, bytes);
}

PUBLIC int anstar_code_pack(anstar_handle code, anstar_output packed, anstar_input digits, anstar_error *error) {
    ENTER_GO(goCodePack, code, out(packed), in(digits));
}

PUBLIC int anstar_code_unpack(anstar_handle code, anstar_output digits, anstar_input packed, anstar_error *error) {
    ENTER_GO(goCodeUnpack, code, out(digits), in(packed));
}

PUBLIC int anstar_cover_new(anstar_handle *cover, anstar_input low, anstar_input high, double max_error,
                            const anstar_cover_options *options, anstar_error *error) {
    ENTER_GO(goCoverNew, cover, in(low), in(high), max_error, (void *)options);
}

PUBLIC int anstar_compressor_new(anstar_handle *compressor, int64_t width, double bound,
                                 const anstar_compressor_options *options, anstar_error *error) {
    ENTER_GO(goCompressorNew, compressor, width, bound, (void *)options);
}

PUBLIC int anstar_compressor_write(anstar_handle compressor, anstar_input rows, anstar_error *error) {
    ENTER_GO(goCompressorWrite, compressor, in(rows));
}

PUBLIC int anstar_compressor_finish(anstar_handle compressor, anstar_error *error) {
    ENTER_GO(goCompressorFinish, compressor);
}

PUBLIC int anstar_decompressor_new(anstar_handle *decompressor, anstar_input file,
                                   const anstar_decompressor_options *options, anstar_error *error) {
    ENTER_GO(goDecompressorNew, decompressor, in(file), (void *)options);
}

PUBLIC int anstar_read(anstar_handle handle, anstar_output dst, size_t *count, anstar_error *error) {
    ENTER_GO(goRead, handle, out(dst), count);
}
