// Closest points, an error, and a round trip through the compressor. docs/c.md says how to build it.

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "anstar.h"

static anstar_error error;

static void check(int status) {
    if (status != ANSTAR_OK) {
        fprintf(stderr, "anstar: status %d: %s\n", status, error.message);
        exit(EXIT_FAILURE);
    }
}

static void closest_points(void) {
    anstar_lattice lattice = {ANSTAR_ANSTAR, 2}; // rows of n+1 = 3 values
    double rows[6] = {0.9, 0.05, 0.05, 1.2, -3.1, 2.0}, points[6];
    anstar_input src = {rows, 6, ANSTAR_F64};
    anstar_output dst = {points, 6, ANSTAR_F64};

    check(anstar_closest(lattice, dst, src, &error));
    for (int i = 0; i < 6; i += 3) {
        printf("closest point: %.4f %.4f %.4f\n", points[i], points[i + 1], points[i + 2]);
    }

    rows[5] = NAN;
    if (anstar_closest(lattice, dst, src, &error) == ANSTAR_ERR_NOT_FINITE) {
        printf("row %lld, column %lld: %s\n", (long long)error.row, (long long)error.column, error.message);
    }
}

static void round_trip(void) {
    enum { ROWS = 1000, WIDTH = 3, COUNT = ROWS * WIDTH };
    static float helix[ROWS][WIDTH], back[ROWS][WIDTH];
    static uint8_t file[2 * sizeof helix];
    const double bound = 0.01;
    for (int i = 0; i < ROWS; i++) {
        helix[i][0] = cosf(0.1f * i), helix[i][1] = sinf(0.1f * i), helix[i][2] = 0.01f * i;
    }

    anstar_compressor_options options = {.size = sizeof options, .float32 = 1};
    anstar_handle compressor, decompressor;
    size_t bytes, values;
    check(anstar_compressor_new(&compressor, WIDTH, bound, &options, &error));
    check(anstar_compressor_write(compressor, (anstar_input){helix, COUNT, ANSTAR_F32}, &error));
    check(anstar_compressor_finish(compressor, &error));
    // A read that fills its buffer may have left more. This file is far smaller.
    check(anstar_read(compressor, (anstar_output){file, sizeof file, ANSTAR_U8}, &bytes, &error));
    check(anstar_free(compressor, &error));

    check(anstar_decompressor_new(&decompressor, (anstar_input){file, bytes, ANSTAR_U8}, NULL, &error));
    check(anstar_read(decompressor, (anstar_output){back, COUNT, ANSTAR_F32}, &values, &error));
    check(anstar_free(decompressor, &error));

    int within = 0;
    for (size_t i = 0; i < values / WIDTH; i++) {
        double squares = 0;
        for (int j = 0; j < WIDTH; j++) {
            squares += pow((double)back[i][j] - helix[i][j], 2);
        }
        within += sqrt(squares) <= bound;
    }
    printf("%d of %d rows came back within %g\n", within, ROWS, bound);
}

int main(void) {
    closest_points();
    round_trip();
    return 0;
}
