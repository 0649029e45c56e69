/* What the vector loops and the Cython code share. simd.pxd documents it. */

#ifndef FRACCORE_SIMD_TYPES_H
#define FRACCORE_SIMD_TYPES_H

#include <stddef.h>

#define FC_LANES 8
#define FC_LAGS (3 * FC_LANES) /* from -FC_LANES, where weights are 0, up to two blocks */

enum { FC_MUL, FC_MUL_ADD, FC_DOT, FC_DOT_ADD, FC_DIV };

typedef struct {
    int op, out, a, b, c, d, e;
} fc_instruction;

typedef struct {
    void (*product)(double *, const double *, ptrdiff_t, const double *, ptrdiff_t, ptrdiff_t);
    void (*subtract_product)(double *, const double *, const double *, ptrdiff_t, ptrdiff_t);
    void (*eliminate)(double *, int, int, double);
    void (*advance)(double *, ptrdiff_t, const double *const *, const double *, const double *,
                    ptrdiff_t, ptrdiff_t, ptrdiff_t);
    void (*convolve)(double *, ptrdiff_t, const double *, const double *const *, ptrdiff_t,
                     ptrdiff_t, int);
    double (*collocate)(double *, const double *, const double *, const double *const *,
                        const double *, const double *, const double *, ptrdiff_t);
    void (*legendre_rises)(double *, const double *, double, double);
    void (*largest)(double *, const double *, const double *, const double *, ptrdiff_t);
    const fc_instruction *(*arithmetic)(const fc_instruction *, const fc_instruction *, double *);
} fc_kernels;

#endif
