ctypedef const double* Row

cdef extern from "simd_types.h" nogil:
    enum:
        LANES "FC_LANES"
        LAGS "FC_LAGS"

    ctypedef struct Instruction "fc_instruction":
        int op, out, a, b, c, d, e

    ctypedef struct Kernels "fc_kernels":
        # out[r, j] = sum_k left[r, k] table[k, j], for j < LANES
        void (*product)(
            double* out, Row left, Py_ssize_t stride, Row table, Py_ssize_t rows, Py_ssize_t inner
        ) noexcept nogil
        # out[r, j] -= sum_k left[r, k] table[k, j], where `left` is shaped (rows, inner)
        void (*subtract_product)(
            double* out, Row left, Row table, Py_ssize_t rows, Py_ssize_t inner
        ) noexcept nogil
        # Step k of inverting a block by Gauss-Jordan in place. `scale` is 1/block[pivot, k].
        void (*eliminate)(double* block, int k, int pivot, double scale) noexcept nogil
        # modes[r, i] += modes[r, i] table[LANES, i] + weights[r][i] sum_m inputs[r, m] table[m, i]
        # for i < count, which is a multiple of 4
        void (*advance)(
            double* modes, Py_ssize_t stride, Row* weights, Row inputs, Row table,
            Py_ssize_t table_stride, Py_ssize_t rows, Py_ssize_t count
        ) noexcept nogil
        # For two sets s, `stride` apart: sums[s][r, k] += values[r, j] weights[r][s, shift + k - j]
        # over j < count, which is 1 or LANES
        void (*convolve)(
            double* sums, Py_ssize_t stride, Row values, Row* weights, Py_ssize_t shift,
            Py_ssize_t rows, int count
        ) noexcept nogil
        # values[r, j] = base[r, j] + factors[r] sum_k slopes[r, k] matrices[r][k, j]. Returns the
        # largest |change| / (floors[r] + rtol[r] |value|), or NaN if a value is not finite. To save
        # divisions, both are the largest over the nodes that share a place in a vector.
        double (*collocate)(
            double* values, Row base, Row slopes, Row* matrices, Row factors, Row floors, Row rtol,
            Py_ssize_t rows
        ) noexcept nogil
        # out[m - 1, j] = P_m(start + 2 ratio nodes[j]) - P_m(start), where start is 1 or -1
        void (*legendre_rises)(double* out, Row nodes, double start, double ratio) noexcept nogil
        # out[j] = the largest |values[r, j]| factors[r] / scales[r]
        void (*largest)(
            double* out, Row values, Row factors, Row scales, Py_ssize_t rows
        ) noexcept nogil
        # Runs a tape on LANES points up to its first function call, and returns that instruction.
        const Instruction* (*arithmetic)(
            const Instruction* first, const Instruction* end, double* registers
        ) noexcept nogil


cdef const Kernels* chosen_kernels() noexcept nogil
