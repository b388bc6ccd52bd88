/* The paper's Algorithm 2, and a program that times it.
 *
 * As in the paper, n = 2..8 are unrolled and larger n share one loop. Rows must
 * sum to zero. Nothing is checked, and near-ties are not resolved.
 *
 * Standard input has the width and the number of rows as int64, and the rows.
 * After that, each byte asks for one pass, which is answered by its nanoseconds
 * as an int64. At the end of the input the program writes the points. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static inline __attribute__((always_inline)) void
search(const double *restrict y, double *restrict x, const int width,
       int *restrict bucket, int *restrict count, double *restrict mass, double *restrict residual)
{
    memset(count, 0, (width + 1) * sizeof *count);
    memset(mass, 0, (width + 1) * sizeof *mass);
    for (int j = 0; j < width; j++) {
        x[j] = floor(y[j] + 0.5);
        residual[j] = y[j] - x[j];
        int b = (int)ceil(width * (0.5 - residual[j]));
        bucket[j] = b < 1 ? 1 : b > width ? width : b;
    }
    double sum = 0;
    for (int j = 0; j < width; j++) {
        sum += x[j];
        count[bucket[j]]++;
        mass[bucket[j]] += residual[j];
    }
    double best = -sum * sum, raised_mass = 0;
    int raised = 0, best_bucket = 0, best_raised = 0;
    for (int i = 1; i < width; i++) {
        raised += count[i];
        raised_mass += mass[i];
        double cost = (raised - 2 * raised_mass) * width - (raised + sum) * (raised + sum);
        int better = -(cost < best); /* a branch here would be mispredicted */
        best_bucket ^= (best_bucket ^ i) & better;
        best_raised ^= (best_raised ^ raised) & better;
        best = cost < best ? cost : best;
    }
    double mean = (sum + best_raised) / width;
    for (int j = 0; j < width; j++)
        x[j] += (bucket[j] <= best_bucket) - mean;
}

enum { MAX_WIDTH = 1 << 20 };

#define UNROLLED(width)                                     \
    case width: {                                           \
        int bucket[width], count[width + 1];                \
        double mass[width + 1], residual[width];            \
        search(y, x, width, bucket, count, mass, residual); \
        return;                                             \
    }

/* One call for each row, as a library would take. */
__attribute__((noinline)) void closest(const double *y, double *x, int width)
{
    static int bucket[MAX_WIDTH + 16], count[MAX_WIDTH + 48];
    static double mass[MAX_WIDTH + 80], residual[MAX_WIDTH + 112];
    switch (width) {
        UNROLLED(3) UNROLLED(4) UNROLLED(5) UNROLLED(6) UNROLLED(7) UNROLLED(8) UNROLLED(9)
    }
    search(y, x, width, bucket, count, mass, residual);
}

static int64_t nanoseconds(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * INT64_C(1000000000) + t.tv_nsec;
}

int main(void)
{
    int64_t shape[2];
    if (fread(shape, sizeof shape, 1, stdin) != 1 || shape[0] < 2 || shape[0] > MAX_WIDTH)
        return 1;
    size_t width = shape[0], values = width * shape[1];
    double *y = malloc(values * sizeof *y), *x = malloc(values * sizeof *x);
    if (!y || !x || fread(y, sizeof *y, values, stdin) != values)
        return 1;
    while (getchar() != EOF) {
        int64_t start = nanoseconds();
        for (size_t i = 0; i < values; i += width)
            closest(y + i, x + i, width);
        int64_t elapsed = nanoseconds() - start;
        fwrite(&elapsed, sizeof elapsed, 1, stdout);
        fflush(stdout);
    }
    return fwrite(x, sizeof *x, values, stdout) != values;
}
