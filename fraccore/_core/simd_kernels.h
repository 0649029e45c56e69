/* The inner loops, written once over a vector of WIDTH doubles. simd_dispatch.h includes this
   file once per instruction set, with WIDTH, TARGET and NAME() defined. */

#define vec NAME(vec)
#define mask NAME(mask)
#define PER (FC_LANES / WIDTH)
#define TILE (WIDTH == 4 ? 5 : 3) /* rows whose sums fit in the vector registers together */
#define AT(pointer) (*(vec *)(pointer))
#define INLINE static inline __attribute__((always_inline)) TARGET
/* Calls a function whose last argument is a constant: the lesser of `count` and TILE. */
#define WITH_ROWS(count, function, ...)                                                            \
    ((count) >= TILE ? function(__VA_ARGS__, TILE)                                                 \
     : (count) == 1  ? function(__VA_ARGS__, 1)                                                    \
     : (count) == 2  ? function(__VA_ARGS__, 2)                                                    \
     : (count) == 3  ? function(__VA_ARGS__, 3)                                                    \
                     : function(__VA_ARGS__, TILE - 1))

typedef double vec __attribute__((vector_size(8 * WIDTH), aligned(8), may_alias));
typedef long long mask __attribute__((vector_size(8 * WIDTH)));

INLINE vec NAME(magnitude)(vec x) { return (vec)((mask)x & 0x7fffffffffffffffLL); }

INLINE vec NAME(larger)(vec a, vec b)
{
#if WIDTH == 4
    return __builtin_ia32_maxpd256(a, b);
#else
    mask first = (mask)(a > b);
    return (vec)(((mask)a & first) | ((mask)b & ~first));
#endif
}

/* sums[r] = sum_k left[r, k] table[k, :vectors WIDTH]. The rows share each load of the table, and
   their sums are independent, so that no addition waits for the one before. */
INLINE void NAME(sum_tile)(vec sums[TILE][PER], const double *left, ptrdiff_t stride,
                           const double *table, ptrdiff_t table_stride, ptrdiff_t inner,
                           const int rows, const int vectors)
{
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < vectors; v++)
            sums[r][v] = (vec){0};
    for (ptrdiff_t k = 0; k < inner; k++)
        for (int r = 0; r < rows; r++)
            for (int v = 0; v < vectors; v++)
                sums[r][v] += left[r * stride + k] * AT(table + k * table_stride + v * WIDTH);
}

INLINE void NAME(product_tile)(double *out, const double *left, ptrdiff_t stride,
                               const double *table, ptrdiff_t inner, const int rows)
{
    vec sums[TILE][PER];
    NAME(sum_tile)(sums, left, stride, table, FC_LANES, inner, rows, PER);
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < PER; v++)
            AT(out + r * FC_LANES + v * WIDTH) = sums[r][v];
}

static TARGET void NAME(product)(double *out, const double *left, ptrdiff_t stride,
                                 const double *table, ptrdiff_t rows, ptrdiff_t inner)
{
    for (; rows > 0; rows -= TILE, out += TILE * FC_LANES, left += TILE * stride)
        WITH_ROWS(rows, NAME(product_tile), out, left, stride, table, inner);
}

INLINE void NAME(subtract_tile)(double *out, const double *left, const double *table,
                                ptrdiff_t inner, const int rows)
{
    vec sums[TILE][PER];
    NAME(sum_tile)(sums, left, inner, table, FC_LANES, inner, rows, PER);
    for (int r = 0; r < rows; r++)
        for (int v = 0; v < PER; v++)
            AT(out + r * FC_LANES + v * WIDTH) -= sums[r][v];
}

static TARGET void NAME(subtract_product)(double *out, const double *left, const double *table,
                                          ptrdiff_t rows, ptrdiff_t inner)
{
    for (; rows > 0; rows -= TILE, out += TILE * FC_LANES, left += TILE * inner)
        WITH_ROWS(rows, NAME(subtract_tile), out, left, table, inner);
}

static TARGET void NAME(eliminate)(double *block, int k, int pivot, double scale)
{
    static const double columns[FC_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec row[PER];
    mask others[PER];
    /* Only whole vectors are stored: loading one after storing a part of it would stall. */
    for (int v = 0; v < PER; v++) {
        vec scales = (vec){0} + scale;
        others[v] = (mask)(AT(columns + v * WIDTH) != (double)k);
        row[v] = (vec)(((mask)(scales * AT(block + pivot * FC_LANES + v * WIDTH)) & others[v]) |
                       ((mask)scales & ~others[v]));
        AT(block + pivot * FC_LANES + v * WIDTH) = AT(block + k * FC_LANES + v * WIDTH);
    }
    for (double *other = block; other < block + FC_LANES * FC_LANES; other += FC_LANES) {
        double factor = other[k];
        for (int v = 0; v < PER; v++)
            AT(other + v * WIDTH) = (vec)((mask)AT(other + v * WIDTH) & others[v]) - factor * row[v];
    }
    for (int v = 0; v < PER; v++)
        AT(block + k * FC_LANES + v * WIDTH) = row[v];
}

INLINE void NAME(advance_columns)(double *modes, ptrdiff_t stride, const double *const *weights,
                                  const double *inputs, const double *table,
                                  ptrdiff_t table_stride, ptrdiff_t first, const int rows,
                                  const int vectors)
{
    vec sums[TILE][PER];
    NAME(sum_tile)(sums, inputs, FC_LANES, table + first, table_stride, FC_LANES, rows, vectors);
    for (int v = 0; v < vectors; v++) {
        ptrdiff_t i = first + v * WIDTH;
        vec loss = AT(table + FC_LANES * table_stride + i);
        for (int r = 0; r < rows; r++) {
            vec z = AT(modes + r * stride + i);
            AT(modes + r * stride + i) = z + (z * loss + sums[r][v] * AT(weights[r] + i));
        }
    }
}

INLINE void NAME(advance_tile)(double *modes, ptrdiff_t stride, const double *const *weights,
                               const double *inputs, const double *table, ptrdiff_t table_stride,
                               ptrdiff_t count, const int rows)
{
    ptrdiff_t i = 0;
    for (; i + FC_LANES <= count; i += FC_LANES)
        NAME(advance_columns)(modes, stride, weights, inputs, table, table_stride, i, rows, PER);
    if (i < count)
        NAME(advance_columns)(modes, stride, weights, inputs, table, table_stride, i, rows,
                              (PER + 1) / 2);
}

static TARGET void NAME(advance)(double *modes, ptrdiff_t stride, const double *const *weights,
                                 const double *inputs, const double *table,
                                 ptrdiff_t table_stride, ptrdiff_t rows, ptrdiff_t count)
{
    for (ptrdiff_t r = 0; r < rows; r += TILE)
        WITH_ROWS(rows - r, NAME(advance_tile), modes + r * stride, stride, weights + r,
                  inputs + r * FC_LANES, table, table_stride, count);
}

INLINE void NAME(convolve_rows)(double *sums, ptrdiff_t stride, const double *values,
                                const double *const *weights, ptrdiff_t shift, ptrdiff_t rows,
                                const int count)
{
    for (ptrdiff_t r = 0; r < rows; r++, sums += FC_LANES, values += count) {
        const double *weight = weights[r] + shift;
        vec totals[2][PER];
        for (int set = 0; set < 2; set++)
            for (int v = 0; v < PER; v++)
                totals[set][v] = AT(sums + set * stride + v * WIDTH);
        for (int j = 0; j < count; j++)
            for (int set = 0; set < 2; set++)
                for (int v = 0; v < PER; v++)
                    totals[set][v] += values[j] * AT(weight + set * FC_LAGS - j + v * WIDTH);
        for (int set = 0; set < 2; set++)
            for (int v = 0; v < PER; v++)
                AT(sums + set * stride + v * WIDTH) = totals[set][v];
    }
}

static TARGET void NAME(convolve)(double *sums, ptrdiff_t stride, const double *values,
                                  const double *const *weights, ptrdiff_t shift, ptrdiff_t rows,
                                  int count)
{
    if (count == 1)
        NAME(convolve_rows)(sums, stride, values, weights, shift, rows, 1);
    else
        NAME(convolve_rows)(sums, stride, values, weights, shift, rows, FC_LANES);
}

INLINE void NAME(collocate_tile)(double *values, const double *base, const double *slopes,
                                 const double *const *matrices, const double *factors,
                                 const double *floors, const double *rtol, vec *worst, vec *poison,
                                 const int rows)
{
    vec sums[TILE][PER];
    int is_shared = 1;
    for (int r = 1; r < rows; r++)
        is_shared &= matrices[r] == matrices[0];
    NAME(sum_tile)(sums, slopes, FC_LANES, matrices[0], FC_LANES, is_shared * FC_LANES, rows, PER);
    for (int k = 0; k < FC_LANES && !is_shared; k++)
        for (int r = 0; r < rows; r++)
            for (int v = 0; v < PER; v++)
                sums[r][v] += slopes[r * FC_LANES + k] * AT(matrices[r] + k * FC_LANES + v * WIDTH);
    for (int r = 0; r < rows; r++) {
        vec change = {0}, size = {0}, total = {0};
        for (int v = 0; v < PER; v++) {
            ptrdiff_t at = r * FC_LANES + v * WIDTH;
            vec next = AT(base + at) + factors[r] * sums[r][v];
            vec moved = NAME(magnitude)(next - AT(values + at));
            change = v ? NAME(larger)(change, moved) : moved;
            size = v ? NAME(larger)(size, NAME(magnitude)(next)) : NAME(magnitude)(next);
            total += next;
            AT(values + at) = next;
        }
        *worst = NAME(larger)(*worst, change / (floors[r] + rtol[r] * size));
        *poison += 0.0 * total; /* a comparison would drop a NaN */
    }
}

static TARGET double NAME(collocate)(double *values, const double *base, const double *slopes,
                                     const double *const *matrices, const double *factors,
                                     const double *floors, const double *rtol, ptrdiff_t rows)
{
    vec worst = {0}, poison = {0};
    for (ptrdiff_t r = 0; r < rows; r += TILE)
        WITH_ROWS(rows - r, NAME(collocate_tile), values + r * FC_LANES, base + r * FC_LANES,
                  slopes + r * FC_LANES, matrices + r, factors + r, floors + r, rtol + r, &worst,
                  &poison);
    double result = 0, nan_or_zero = 0;
    for (int lane = 0; lane < WIDTH; lane++) {
        result = worst[lane] > result ? worst[lane] : result;
        nan_or_zero += poison[lane];
    }
    return result + nan_or_zero;
}

static TARGET void NAME(legendre_rises)(double *out, const double *nodes, double start,
                                        double ratio)
{
    for (int v = 0; v < PER; v++) {
        vec u = start + 2 * ratio * AT(nodes + v * WIDTH), lower = (vec){0} + 1, upper = u;
        for (int m = 1; m <= FC_LANES; m++) {
            vec next = (2 * m + 1.0) / (m + 1) * u * upper - m / (m + 1.0) * lower;
            AT(out + (m - 1) * FC_LANES + v * WIDTH) = upper - (m % 2 ? start : 1);
            lower = upper, upper = next;
        }
    }
}

static TARGET void NAME(largest)(double *out, const double *values, const double *factors,
                                 const double *scales, ptrdiff_t rows)
{
    vec most[PER] = {{0}};
    for (ptrdiff_t r = 0; r < rows; r++)
        for (int v = 0; v < PER; v++)
            most[v] = NAME(larger)(
                factors[r] / scales[r] * NAME(magnitude)(AT(values + r * FC_LANES + v * WIDTH)),
                most[v]);
    for (int v = 0; v < PER; v++)
        AT(out + v * WIDTH) = most[v];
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

static const fc_kernels NAME(kernels) = {
    NAME(product),   NAME(subtract_product), NAME(eliminate), NAME(advance),    NAME(convolve),
    NAME(collocate), NAME(legendre_rises),   NAME(largest),   NAME(arithmetic),
};

#undef vec
#undef mask
#undef PER
#undef TILE
#undef AT
#undef INLINE
#undef WITH_ROWS
#undef WIDTH
#undef TARGET
#undef NAME
