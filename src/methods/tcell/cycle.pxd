from libc.stdint cimport uint64_t

from tcell_ext._core.batch cimport Batch
from tcell_ext._core.cells cimport Cells, RankKey
from tcell_ext._core.genome cimport Genome
from tcell_ext._core.method cimport Method
from tcell_ext._core.rng cimport Rng
from tcell_ext._methods.tcell.effectors cimport Effectors
from tcell_ext._methods.tcell.kernels cimport Brood, WideRng


cdef enum Stage:
    VIRGIN
    INFEASIBLE_EFFECTORS
    FEASIBLE_EFFECTORS
    MEMORY


cdef class Cycle(Method):
    # The outer iteration of the bitstring T-Cell methods: virgin cells feed the effectors, which feed memory.
    # Each stage lays `batch` out with a stride of its own, so that its rows lie together in the cache.
    cdef Rng rng
    cdef WideRng wide_rng
    cdef Genome genome
    cdef Effectors feasible, infeasible
    cdef Cells memory
    cdef uint64_t* levels                  # the genes of `batch`, with its stride
    cdef Py_ssize_t virgin_cells
    cdef Py_ssize_t feasible_quota, infeasible_quota    # effectors that virgin cells replace
    cdef Stage stage
    cdef Py_ssize_t _repeats               # completed in this stage
    cdef Py_ssize_t _effector_repeats, _memory_repeats, _memory_quota
    cdef double _step_scale
    cdef float _largest_exponent
    cdef float* _log2_reach                # of the step's base, laid out as `memory.points.x`
    cdef double* _memory_f_bars            # see `Effectors.bars`
    cdef double* _memory_violation_bars
    cdef uint64_t* _random_words
    cdef Py_ssize_t* _order
    cdef RankKey* _keys

    # What a method supplies. `mutate` fills `batch`; `select` takes it back once it is evaluated.
    cdef void mutate(self, Effectors parents) noexcept nogil
    cdef void select(self, Effectors parents) noexcept nogil
    cdef void recruit(self) noexcept nogil    # `batch` holds the evaluated virgin cells
    cdef void end_iteration(self) noexcept nogil

    cdef void lay_out(self, Py_ssize_t size, Py_ssize_t stride) noexcept nogil
    # The mutants of `parents` that go to `batch` from position `first`.
    cdef Brood brood(self, Effectors parents, Py_ssize_t first, bint targeted) noexcept nogil
    # Append the cells to `batch`, without their variables.
    cdef void gather(self, Effectors half, const Py_ssize_t* chosen, Py_ssize_t count) noexcept nogil
    # The best points of `batch` of each kind overwrite the worst effectors of that kind.
    cdef void enlist(self, Py_ssize_t feasible_quota, Py_ssize_t infeasible_quota) noexcept nogil
    # Each parent has `siblings` mutants, of which the best replaces it if better. With `converts`, one of the
    # other kind is offered to the other half.
    cdef void keep_improvements(self, Effectors parents, Py_ssize_t siblings, bint converts) noexcept nogil
    cdef void _draw_virgin_cells(self) noexcept nogil
    cdef void _decode(self) noexcept nogil
    cdef void _end_effector_stage(self) noexcept nogil
    cdef void _memorise(self) noexcept nogil
    cdef void _remember(self, Py_ssize_t slot, const Batch* source, Py_ssize_t i) noexcept nogil
    cdef void _select_memory(self) noexcept nogil
