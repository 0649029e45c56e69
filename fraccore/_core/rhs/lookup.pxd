# A user's table, as two rows for a tape's table of functions: its value, and its cell's number.

from libc.math cimport NAN, floor, isfinite, isnan

from ..simd cimport Row
from .functions cimport Function
from .intervals cimport Range, between, everything, hull

cdef enum:
    ERROR, HOLD, PERIODIC  # outside its times
    MAX_SCANNED = 64  # cells; the range over more is that of the whole table

ctypedef struct Lookup:
    Py_ssize_t cells
    int outside
    Row knots  # (cells + 1,)
    Row pieces  # (cells + 1, 4): cubics in x - knot, each monotone; the last is a constant
    double slack  # by which rounding may put x outside
    Range values

ctypedef struct Place:
    double number  # of the cell, counted on through the periods; NaN where there is no value
    Py_ssize_t cell
    double offset
    bint held


cdef inline Place place_of(const Function* f, double x) noexcept nogil:
    cdef const Lookup* table = <const Lookup*>f.data
    cdef Py_ssize_t low = 0, high = table.cells, middle
    cdef double first = table.knots[0], last = table.knots[table.cells], turns = 0
    if table.outside == PERIODIC and isfinite(x):
        turns = floor((x - first) / (last - first))
        x -= turns * (last - first)
    elif not first <= x < last:
        if table.outside == HOLD and not isnan(x) or first - table.slack <= x <= last + table.slack:
            return Place(-1, 0, 0, True) if x < first else Place(high, high, 0, True)
        return Place(NAN, 0, NAN, False)
    middle = min(max(<Py_ssize_t>((x - first) / (last - first) * high), 0), high - 1)
    if table.knots[middle] <= x < table.knots[middle + 1]:  # as it is if the knots are even
        low, high = middle, middle + 1
    while high - low > 1:
        middle = (low + high) // 2
        if table.knots[middle] <= x:
            low = middle
        else:
            high = middle
    return Place(turns * table.cells + low, low, x - table.knots[low], False)


cdef inline double piece_at(const Function* f, Py_ssize_t cell, double x) noexcept nogil:
    cdef Row c = (<const Lookup*>f.data).pieces + 4 * cell
    return c[0] + x * (c[1] + x * (c[2] + x * c[3]))


cdef inline double look_up(const Function* f, double a, double b, double c) noexcept nogil:
    cdef Place place = place_of(f, a)
    return piece_at(f, place.cell, place.offset)


cdef inline double cell_number(const Function* f, double a, double b, double c) noexcept nogil:
    return place_of(f, a).number


cdef inline void d_look_up(const Function* f, Row x, double w, double* out) noexcept nogil:
    cdef Place place = place_of(f, x[0])
    cdef Row c = (<const Lookup*>f.data).pieces + 4 * place.cell
    out[0] = 0 if place.held else c[1] + place.offset * (2 * c[2] + 3 * place.offset * c[3])


cdef inline Range enclose_cells(const Function* f, Range a, Range b, Range c) noexcept nogil:
    cdef const Lookup* table = <const Lookup*>f.data
    cdef double first = place_of(f, a.low).number, last = place_of(f, a.high).number
    if isnan(first + last) and a.low <= table.knots[table.cells] + table.slack:
        if a.high >= table.knots[0] - table.slack:
            return everything()
    return between(first, last)


cdef inline Range enclose_look_up(const Function* f, Range a, Range b, Range c) noexcept nogil:
    cdef const Lookup* table = <const Lookup*>f.data
    cdef Place first = place_of(f, a.low), last = place_of(f, a.high)
    cdef Py_ssize_t cell = first.cell, _
    if not last.number - first.number <= MAX_SCANNED:
        return Range(NAN, NAN) if isnan(enclose_cells(f, a, b, c).low) else table.values
    cdef Range result = between(
        piece_at(f, first.cell, first.offset), piece_at(f, last.cell, last.offset)
    )
    cdef double end
    for _ in range(<Py_ssize_t>(last.number - first.number) - (first.held and cell == 0)):
        end = piece_at(f, cell, table.knots[cell + 1] - table.knots[cell])
        cell = (cell + 1) % (table.cells + (table.outside != PERIODIC))
        result = hull(result, between(end, table.pieces[4 * cell]))
    return result


cdef inline double vary_look_up(const Function* f, Range a, Range b, Range w) noexcept nogil:
    """More than any step resolves, if the range holds a knot."""
    cdef Range cells = enclose_cells(f, a, b, w)
    return 1e300 if cells.low < cells.high else 0


cdef inline void fill_rows(const Lookup* table, Function* rows) noexcept nogil:
    rows[0].arity, rows[0].data, rows[0].series = 2, table, NULL
    rows[0].partials, rows[0].variation = d_look_up, vary_look_up
    rows[1] = rows[0]
    rows[0].value, rows[0].enclose = look_up, enclose_look_up
    rows[1].value, rows[1].enclose = cell_number, enclose_cells
