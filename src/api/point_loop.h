/* Calls a user's model at each point of a batch. A small model takes a few nanoseconds, so this loop counts. */
#ifndef TCELL_POINT_LOOP_H
#define TCELL_POINT_LOOP_H

#include <math.h>

#include "numerics/platform.h"

typedef int (*tc_point_function)(const double *x, double *f, double *g, double *h, void *data);

typedef struct {
    tc_point_function function;
    void *data;
    int may_raise; /* a status of -1 is a Python exception, not a failed point */
    ptrdiff_t n, n_ineq, n_eq;
} tc_point_model;

/* Any point may be a slow one, and must not hold up Ctrl-C: a batch is cut short when a spell ends. The clock
   is read after each point, or after each block of them while the model does thousands in a spell. */
typedef struct {
    double end;
    int64_t points;
} tc_spell;

#define TC_SPELL_SECONDS 0.01
#define TC_QUICK_POINTS 2048

static inline ptrdiff_t tc_point_block(const tc_point_model *model) {
    return model->n + model->n_ineq + model->n_eq <= 256 ? 32 : 1;
}

/* In doubles, which start at zero. */
static inline ptrdiff_t tc_point_work_size(const tc_point_model *model) {
    const ptrdiff_t width = (model->n < 2 ? 2 : model->n) + model->n_ineq + model->n_eq;
    return sizeof(tc_spell) / sizeof(double) + tc_point_block(model) * width;
}

/* With one store. */
TC_INLINE void tc_copy_pair(double *to, const double *from, ptrdiff_t step) {
    const double pair[2] = {from[0], from[step]};
    memcpy(to, pair, sizeof pair);
}

/* ---- A block of points is staged before the first call: a model's wide loads would stall on fresh stores. ---- */

/* Turns columns into rows, and marks the outputs as not yet written. */
TC_INLINE void tc_stage_points_of(const ptrdiff_t n, const double *TC_RESTRICT x, double *TC_RESTRICT f,
                                  ptrdiff_t stride, ptrdiff_t size, double *TC_RESTRICT points) {
    for (ptrdiff_t i = 0; i < size; i++) {
        for (ptrdiff_t j = 0; j + 1 < n; j += 2) tc_copy_pair(points + i * n + j, x + j * stride + i, stride);
        if (n % 2) points[i * n + n - 1] = x[(n - 1) * stride + i];
        f[i] = NAN;
    }
}

TC_INLINE void tc_stage_points_body(ptrdiff_t n, const double *x, double *f, ptrdiff_t stride, ptrdiff_t size,
                                    double *points, double *constraints, ptrdiff_t count) {
    switch (n) { /* a short copy of known length needs no loop */
    case 3: tc_stage_points_of(3, x, f, stride, size, points); break;
    case 4: tc_stage_points_of(4, x, f, stride, size, points); break;
    default: tc_stage_points_of(n, x, f, stride, size, points);
    }
    for (ptrdiff_t k = 0; k < count; k++) constraints[k] = NAN;
}
TC_KERNEL(tc_stage_points,
          (ptrdiff_t n, const double *x, double *f, ptrdiff_t stride, ptrdiff_t size, double *points,
           double *constraints, ptrdiff_t count),
          (n, x, f, stride, size, points, constraints, count))

/* Returns the number of the first point with a status, or `size`. Out of line, so that all that the loop
   needs stays in registers across the call. */
TC_NEVER_INLINE ptrdiff_t tc_call_until_status(const tc_point_model *model, const double *x, double *f,
                                               double *g, ptrdiff_t m, ptrdiff_t size, int *status) {
    double *const first = f, *const end = f + size;
    for (; f != end; f++, x += model->n, g += m) {
        const int returned = model->function(x, f, g, g + model->n_ineq, model->data);
        if (TC_RARELY(returned)) {
            *status = returned;
            break;
        }
    }
    return f - first;
}

/* Returns 0, or -1 for an exception. */
TC_NEVER_INLINE int tc_call_staged(const tc_point_model *model, const double *x, double *f, ptrdiff_t stride,
                                   ptrdiff_t size, double *points) {
    const ptrdiff_t n = model->n, m = model->n_ineq + model->n_eq;
    /* A lone constraint is written straight into the batch. */
    double *const constraints = m == 1 ? f + stride : points + size * n;
    tc_stage_points(n, x, f, stride, size, points, constraints, size * m);
    for (ptrdiff_t i = 0; i < size; i++) {
        int status = 0;
        i += tc_call_until_status(model, points + i * n, f + i, constraints + i * m, m, size - i, &status);
        if (status == 0) break;
        if (status == -1 && model->may_raise) return -1;
        f[i] = NAN;
        for (ptrdiff_t k = 0; k < m; k++) constraints[i * m + k] = NAN;
    }
    for (ptrdiff_t k = 0; m > 1 && k < m; k++)
        for (ptrdiff_t i = 0; i < size; i++) f[(1 + k) * stride + i] = constraints[i * m + k];
    return 0;
}

/* ---- One or two variables are a single store, which no load stalls on. So they are copied between calls. ---- */

TC_INLINE int tc_call_pairs_of(const ptrdiff_t m, const tc_point_model *model, const double *x, double *f,
                               ptrdiff_t stride, ptrdiff_t size, double *point) {
    const ptrdiff_t last = (model->n - 1) * stride;
    for (ptrdiff_t i = 0; i < size; i++) {
        f[i] = NAN;
        if (m == 1) f[stride + i] = NAN;
    }
    for (const double *const end = f + size; f != end; f++, x++) {
        double *const g = m == 1 ? f + stride : point + 2;
        tc_copy_pair(point, x, last);
        for (ptrdiff_t k = 0; m > 1 && k < m; k++) g[k] = NAN;
        const int status = model->function(point, f, g, g + model->n_ineq, model->data);
        for (ptrdiff_t k = 0; m > 1 && k < m; k++) f[(1 + k) * stride] = g[k];
        if (TC_RARELY(status)) {
            if (status == -1 && model->may_raise) return -1;
            for (ptrdiff_t k = 0; k <= m; k++) f[k * stride] = NAN;
        }
    }
    return 0;
}

/* As tc_call_staged. */
TC_NEVER_INLINE int tc_call_pairs(const tc_point_model *model, const double *x, double *f, ptrdiff_t stride,
                                  ptrdiff_t size, double *point) {
    const ptrdiff_t m = model->n_ineq + model->n_eq;
    switch (m) {
    case 0: return tc_call_pairs_of(0, model, x, f, stride, size, point);
    case 1: return tc_call_pairs_of(1, model, x, f, stride, size, point);
    case 2: return tc_call_pairs_of(2, model, x, f, stride, size, point);
    default: return tc_call_pairs_of(m, model, x, f, stride, size, point);
    }
}

/* The number of points done, at least one; or -1. */
static ptrdiff_t tc_point_loop(const tc_point_model *model, const double *x, double *f, ptrdiff_t stride,
                               ptrdiff_t size, double *work) {
    tc_spell *spell = (tc_spell *)work;
    double *points = (double *)(spell + 1);
    ptrdiff_t done = 0;
    while (done < size) {
        ptrdiff_t count = spell->points < TC_QUICK_POINTS ? 1 : tc_point_block(model);
        count = count < size - done ? count : size - done;
        if (model->n <= 2 ? tc_call_pairs(model, x + done, f + done, stride, count, points)
                          : tc_call_staged(model, x + done, f + done, stride, count, points))
            return -1;
        done += count;
        spell->points += count;
        const double now = tc_coarse_clock();
        if (now >= spell->end) {
            spell->end = now + TC_SPELL_SECONDS;
            spell->points = 0;
            break;
        }
    }
    return done;
}

#endif
