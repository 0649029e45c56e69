/* The inner loops, written once over a vector of WIDTH doubles. simd_dispatch.h includes this
   file once per instruction set, with WIDTH, TARGET and NAME() defined. */

#define vec NAME(vec)
#define mask NAME(mask)
#define PER (FC_LANES / WIDTH)
#define TILE (WIDTH == 4 ? 5 : 3) /* rows whose sums fit in the vector registers together */
#define AT(pointer) (*(vec *)(pointer))
#define INLINE static inline __attribute__((always_inline)) TARGET

typedef double vec __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef long long mask __attribute__((vector_size(8 * WIDTH)));

INLINE vec NAME(magnitude)(vec x) { return (vec)((mask)x & 0x7fffffffffffffffLL); }

INLINE vec NAME(larger)(vec a, vec b)
{
    mask first = (mask)(a > b);
    return (vec)(((mask)a & first) | ((mask)b & ~first));
}

INLINE void NAME(product_tile)(double *out, const double *left, ptrdiff_t stride,
                               const double *table, ptrdiff_t inner, const int rows)
{
    vec sums[TILE][PER];
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < PER; v++)
            sums[r][v] = (vec){0};
    for (ptrdiff_t k = 0; k < inner; k++)
        for (int r = 0; r < rows; r++)
            for (int v = 0; v < PER; v++)
                sums[r][v] += left[r * stride + k] * AT(table + k * FC_LANES + v * WIDTH);
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < PER; v++)
            AT(out + r * FC_LANES + v * WIDTH) = sums[r][v];
}

static TARGET void NAME(product)(double *out, const double *left, ptrdiff_t stride,
                                 const double *table, ptrdiff_t rows, ptrdiff_t inner)
{
    for (; rows >= TILE; rows -= TILE, out += TILE * FC_LANES, left += TILE * stride)
        NAME(product_tile)(out, left, stride, table, inner, TILE);
    if (rows == 1)
        NAME(product_tile)(out, left, stride, table, inner, 1);
    else if (rows == 2)
        NAME(product_tile)(out, left, stride, table, inner, 2);
#if TILE > 3
    else if (rows == 3)
        NAME(product_tile)(out, left, stride, table, inner, 3);
    else if (rows == 4)
        NAME(product_tile)(out, left, stride, table, inner, 4);
#endif
}

static TARGET void NAME(advance)(double *modes, ptrdiff_t stride, const double *const *weights,
                                 const double *inputs, const double *table,
                                 ptrdiff_t table_stride, ptrdiff_t rows, ptrdiff_t count)
{
    const ptrdiff_t band = 8; /* rows that share one load of the table */
    for (ptrdiff_t first = 0; first < rows; first += band) {
        ptrdiff_t last = first + band < rows ? first + band : rows;
        for (ptrdiff_t i = 0; i < count; i += WIDTH) {
            vec gain[FC_LANES], loss = AT(table + FC_LANES * table_stride + i);
            for (int m = 0; m < FC_LANES; m++)
                gain[m] = AT(table + m * table_stride + i);
            for (ptrdiff_t r = first; r < last; r++) {
                const double *input = inputs + r * FC_LANES;
                vec z = AT(modes + r * stride + i), sum = input[0] * gain[0];
                for (int m = 1; m < FC_LANES; m++)
                    sum += input[m] * gain[m];
                AT(modes + r * stride + i) = z + (z * loss + sum * AT(weights[r] + i));
            }
        }
    }
}

static TARGET void NAME(convolve)(double *sums, ptrdiff_t stride, const double *values,
                                  const double *const *weights, ptrdiff_t shift, ptrdiff_t first,
                                  ptrdiff_t stop, ptrdiff_t rows)
{
    for (ptrdiff_t r = 0; r < rows; r++, sums += FC_LANES, values += FC_LANES) {
        vec totals[2][PER];
        for (int set = 0; set < 2; set++)
            for (int v = 0; v < PER; v++)
                totals[set][v] = AT(sums + set * stride + v * WIDTH);
        for (ptrdiff_t j = first; j < stop; j++)
            for (int set = 0; set < 2; set++)
                for (int v = 0; v < PER; v++)
                    totals[set][v] +=
                        values[j] * AT(weights[r] + set * FC_LAGS + shift - j + v * WIDTH);
        for (int set = 0; set < 2; set++)
            for (int v = 0; v < PER; v++)
                AT(sums + set * stride + v * WIDTH) = totals[set][v];
    }
}

static TARGET double NAME(collocate)(double *values, const double *base, const double *slopes,
                                     const double *const *matrices, const double *factors,
                                     const double *floors, const double *rtol, ptrdiff_t rows)
{
    vec worst = {0}, poison = {0};
    for (ptrdiff_t r = 0; r < rows; r++) {
        const double *matrix = matrices[r], *slope = slopes + r * FC_LANES;
        for (int v = 0; v < PER; v++) {
            ptrdiff_t at = r * FC_LANES + v * WIDTH;
            vec even = {0}, odd = {0};
            for (int k = 0; k < FC_LANES; k += 2) {
                even += slope[k] * AT(matrix + k * FC_LANES + v * WIDTH);
                odd += slope[k + 1] * AT(matrix + (k + 1) * FC_LANES + v * WIDTH);
            }
            vec next = AT(base + at) + factors[r] * (even + odd);
            vec change = NAME(magnitude)(next - AT(values + at)) /
                         (floors[r] + rtol[r] * NAME(magnitude)(next));
            AT(values + at) = next;
            worst = NAME(larger)(worst, change);
            poison += 0.0 * next; /* a comparison would drop a NaN */
        }
    }
    double result = 0, nan_or_zero = 0;
    for (int lane = 0; lane < WIDTH; lane++) {
        result = worst[lane] > result ? worst[lane] : result;
        nan_or_zero += poison[lane];
    }
    return result + nan_or_zero;
}

static TARGET const fc_instruction *NAME(arithmetic)(const fc_instruction *next,
                                                     const fc_instruction *end, double *registers)
{
#define REG(index) AT(registers + (ptrdiff_t)(index) * FC_LANES + v * WIDTH)
#define EACH for (int v = 0; v < PER; v++)
    for (; next < end; next++) {
        const fc_instruction i = *next;
        if (i.op == FC_DOT_ADD)
            EACH REG(i.out) = REG(i.a) + REG(i.b) * REG(i.c) + REG(i.d) * REG(i.e);
        else if (i.op == FC_MUL)
            EACH REG(i.out) = REG(i.a) * REG(i.b);
        else if (i.op == FC_DOT)
            EACH REG(i.out) = REG(i.a) * REG(i.b) + REG(i.c) * REG(i.d);
        else if (i.op == FC_MUL_ADD)
            EACH REG(i.out) = REG(i.a) + REG(i.b) * REG(i.c);
        else if (i.op == FC_DIV)
            EACH REG(i.out) = REG(i.a) / REG(i.b);
        else
            break;
    }
    return next;
#undef EACH
#undef REG
}

static const fc_kernels NAME(kernels) = {NAME(product), NAME(advance), NAME(convolve),
                                         NAME(collocate), NAME(arithmetic)};

#undef vec
#undef mask
#undef PER
#undef TILE
#undef AT
#undef INLINE
#undef WIDTH
#undef TARGET
#undef NAME
