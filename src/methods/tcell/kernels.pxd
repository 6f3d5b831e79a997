from libc.stdint cimport uint64_t

from tcell_ext._core.genome cimport Gene
from tcell_ext._core.rng cimport Rng


cdef extern from "methods/tcell/kernels.h" nogil:
    enum:
        STREAMS "TC_STREAMS"
        RATE_DIGITS "TC_RATE_DIGITS"
        MAX_LOG2_REACH "TC_MAX_LOG2_REACH"

    const uint64_t NO_TICKET "TC_NO_TICKET"

    ctypedef struct WideRng "tc_wide_rng":
        pass

    ctypedef struct MaskStock "tc_mask_stock":
        uint64_t* words
        Py_ssize_t span, size
        double rates[2]

    ctypedef struct Brood "tc_brood":
        const Gene* genes
        Py_ssize_t n, count
        const uint64_t* parents
        const uint64_t* tickets
        const uint64_t* draws
        Py_ssize_t parent_stride
        uint64_t* levels
        double* x
        Py_ssize_t stride

    Py_ssize_t padded "TC_PADDED"(Py_ssize_t count) noexcept
    void seed_wide_rng "tc_seed_wide_rng"(WideRng* rng, uint64_t seed, uint64_t first_stream) noexcept
    void draw_tickets "tc_draw_tickets"(
        const uint64_t* choices, Py_ssize_t count, WideRng* rng, uint64_t* draws
    ) noexcept
    void renew_mask "tc_renew_mask"(MaskStock* stock, Rng* rng) noexcept
    void flip_from_stock "tc_flip_from_stock"(const Brood* brood, MaskStock* stock, Rng* rng) noexcept
    void flip_at_own_rates "tc_flip_at_own_rates"(
        const Brood* brood, double low, double high, WideRng* rng, uint64_t* scratch
    ) noexcept
    void step_memory "tc_step_memory"(
        const double* parents, const float* log2_reach, float largest_exponent, Py_ssize_t count,
        WideRng* rng, uint64_t* scratch, double* x,
    ) noexcept
    void screen "tc_screen"(
        const double* f, const double* violation, const double* f_bars, const double* violation_bars,
        Py_ssize_t count, uint64_t* passed,
    ) noexcept
    Py_ssize_t pop_lowest "tc_pop_lowest"(uint64_t* bits) noexcept
