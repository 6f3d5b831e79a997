"""Hands the public C interface to the tests, as a user's module would see it."""

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport uint64_t, uintptr_t

from tcell_ext cimport genome as G
from tcell_ext cimport population as C
from tcell_ext cimport problem as P
from tcell_ext cimport rng as R
from tcell_ext cimport solver as S
from tcell_ext cimport truss as T
from tcell_ext.model cimport BatchModel, PointModel
from tcell_ext.points cimport Points

import numpy as np


cdef void* address(array):
    return <void*><uintptr_t>array.ctypes.data


cdef Points view(x, outputs, Py_ssize_t n_ineq):
    """Of arrays with a column for each point."""
    cdef Py_ssize_t size = x.shape[1]
    cdef double* f = <double*>address(outputs)
    return Points(size, size, <double*>address(x), f, f + size, f + (1 + n_ineq) * size)


def random_words(list state, int count):
    cdef R.Rng rng
    rng.state = state
    return [R.rng_bits(&rng) for _ in range(count)]


def seeded_state(seed, stream):
    cdef R.Rng rng
    R.rng_seed(&rng, seed, stream)
    return rng.state


def draws(seed, int count):
    cdef R.Rng rng
    R.rng_seed(&rng, seed, 0)
    return [(R.rng_uniform(&rng), R.rng_normal(&rng), R.rng_below(&rng, 7)) for _ in range(count)]


cdef class Genome:
    cdef G.Genome* handle
    cdef R.Rng rng
    cdef readonly Py_ssize_t n, length

    def __cinit__(self, bounds, bits, gray):
        self.handle = G.genome_new(bounds, bits, gray)
        self.n, self.length = len(bounds), G.genome_length(self.handle)
        R.rng_seed(&self.rng, 1, 0)

    def __dealloc__(self):
        G.genome_free(self.handle)

    def random(self, count):
        words = np.zeros((count, G.genome_words(self.handle)), np.uint64)
        G.genome_randomize(self.handle, &self.rng, <uint64_t*>address(words), count)
        return words

    def flip(self, words, rate):
        G.genome_flip(self.handle, &self.rng, <uint64_t*>address(words), len(words), rate)

    def decode(self, words):
        x = np.zeros((self.n, len(words)))
        cdef Points points = view(x, x, 0)
        G.genome_decode(self.handle, <uint64_t*>address(words), &points)
        return x

    def encode(self, x, i):
        words = self.random(1)
        cdef Points points = view(x, x, 0)
        G.genome_encode(self.handle, &points, i, <uint64_t*>address(words))
        return words[0]

    def distance(self, a, b):
        return G.genome_distance(self.handle, <uint64_t*>address(a), <uint64_t*>address(b))


def is_better(a, b):
    return C.is_better(a, b)


cdef class Population:
    """Of one variable, inequality and equality. A cell's chromosome is its place among those offered."""

    cdef C.Population* handle

    def __cinit__(self, capacity):
        self.handle = C.population_new(capacity, 1, 1, 1, 0.5, 1)

    def __dealloc__(self):
        C.population_free(self.handle)

    def offer(self, x, outputs):
        cdef Points points = view(x, outputs, 1)
        cdef uint64_t i
        for i in range(<uint64_t>points.size):
            C.population_offer(self.handle, &points, i, &i)
        C.population_sort(self.handle)

    def remove(self, cell):
        C.population_remove(self.handle, cell)

    def score(self, cell):
        cdef C.Score score
        C.population_score(self.handle, cell, &score)
        return score

    def cells(self):
        cdef Points p = C.population_points(self.handle)
        cdef const uint64_t* places = C.population_chromosomes(self.handle)
        return [(places[i], p.x[i], p.f[i], p.g[i], p.h[i]) for i in range(p.size)]


cdef class Problem:
    cdef P.Problem* handle

    def __cinit__(self, problem):
        self.handle = P.problem_new(problem)

    def __dealloc__(self):
        P.problem_free(self.handle)

    def bounds(self):
        return [
            (P.problem_lower(self.handle)[j], P.problem_upper(self.handle)[j])
            for j in range(P.problem_n(self.handle))
        ]

    def evaluate(self, x):
        outputs = np.zeros((1 + P.problem_n_ineq(self.handle) + P.problem_n_eq(self.handle), x.shape[1]))
        cdef Points points = view(x, outputs, P.problem_n_ineq(self.handle))
        with nogil:
            P.problem_evaluate(self.handle, &points)
        return outputs


cdef class Solver:
    cdef S.Solver* handle

    def __cinit__(self, problem, **settings):
        self.handle = S.solver_new(problem, settings or None)

    def __dealloc__(self):
        S.solver_free(self.handle)

    def run(self):
        with nogil:
            S.solver_run(self.handle)

    def step(self):
        with nogil:
            more = S.solver_step(self.handle)
        return more

    def ask_and_tell(self, Problem problem):
        cdef Points points
        with nogil:
            while S.solver_ask(self.handle, &points):
                S.solver_ask(self.handle, &points)
                if problem is not None:
                    P.problem_evaluate(problem.handle, &points)
                S.solver_tell(self.handle)

    def tell(self):
        S.solver_tell(self.handle)

    def nfev(self):
        return S.solver_nfev(self.handle)

    def best(self, n, n_ineq, n_eq):
        x, outputs = np.zeros((n, 1)), np.zeros((1 + n_ineq + n_eq, 1))
        cdef Points point = view(x, outputs, n_ineq)
        return S.solver_best(self.handle, &point), x[:, 0], outputs[:, 0]

    def result(self):
        return S.solver_result(self.handle)


def analyze_truss(name, areas):
    cdef T.Truss* truss = T.truss_new(name)
    cdef double weight
    assert len(areas) == T.truss_groups(truss)
    stresses = np.zeros((T.truss_load_cases(truss), T.truss_members(truss)))
    moves = np.zeros((T.truss_load_cases(truss), T.truss_nodes(truss), T.truss_axes(truss)))
    stiff = T.truss_analyze(
        truss, <double*>address(areas), &weight, <double*>address(stresses), <double*>address(moves)
    )
    T.truss_free(truss)
    return stiff, weight, stresses, moves


cdef int nearest(const double* x, double* f, double* g, double* h, void* data) noexcept nogil:
    f[0], g[0], h[0] = x[0] * x[0] + x[1] * x[1], 1 - x[0] - x[1], x[0] - 2 * x[1]
    return 0


def nearest_capsule():
    return PyCapsule_New(<void*>nearest, b"int (double const *, double *, double *, double *, void *)", NULL)


cdef class NearestPoint(PointModel):
    cdef int evaluate(self, const double* x, double* f, double* g, double* h) except -1 nogil:
        return nearest(x, f, g, h, NULL)


cdef class NearestBatch(BatchModel):
    cdef int evaluate(self, const Points* points) except -1 nogil:
        cdef Py_ssize_t i
        cdef double[2] x
        for i in range(points.size):
            x[0], x[1] = points.x[i], points.x[points.stride + i]
            nearest(x, points.f + i, points.g + i, points.h + i, NULL)
        return 0


cdef class Raising(PointModel):
    cdef int evaluate(self, const double* x, double* f, double* g, double* h) except -1 nogil:
        with gil:
            raise ZeroDivisionError("from Cython")


cdef class Watched(PointModel):
    cdef object watch

    def __init__(self, watch):
        self.watch = watch

    cdef int evaluate(self, const double* x, double* f, double* g, double* h) except -1 nogil:
        f[0] = x[0]
        with gil:
            self.watch()
        return 0
