/* Users' models, as a shared library. */
#include <time.h>

/* The point of x[0] + x[1] >= 1 and x[0] = 2 x[1] nearest to the origin is (2/3, 1/3). */
int nearest(const double *x, double *f, double *g, double *h, void *data) {
    *f = x[0] * x[0] + x[1] * x[1] + (data ? *(const double *)data : 0.0);
    g[0] = 1.0 - x[0] - x[1];
    h[0] = x[0] - 2.0 * x[1];
    return 0;
}

/* Counts its calls and its failures in data. A failure leaves a tempting objective behind. */
int fails_below_zero(const double *x, double *f, double *g, double *h, void *data) {
    double *counts = data;
    counts[0] += 1;
    counts[1] += x[0] < 0;
    *f = x[0];
    return x[0] < -0.5 ? -1 : x[0] < 0;
}

int forgets_g_below_zero(const double *x, double *f, double *g, double *h, void *data) {
    *f = x[0];
    if (x[0] >= 0) g[0] = -1.0;
    return 0;
}

int overwrites_x(const double *x, double *f, double *g, double *h, void *data) {
    *f = x[0];
    *(double *)x = 99.0;
    return 0;
}

/* data holds the calls so far, and the call from which on each takes 30 ms. */
int turns_slow(const double *x, double *f, double *g, double *h, void *data) {
    double *calls = data;
    const clock_t began = clock();
    if (++calls[0] >= calls[1])
        while (clock() - began < 0.03 * CLOCKS_PER_SEC) continue;
    *f = x[0];
    return 0;
}

/* data holds n, n_ineq and n_eq. The outputs are 1, 2, 3... times a weighted sum of x. */
int multiples(const double *x, double *f, double *g, double *h, void *data) {
    const double *sizes = data;
    if (x[0] == 8) return 0; /* with nothing written */
    *f = 0.0;
    for (int j = 0; j < sizes[0]; j++) *f += (j + 1) * x[j];
    for (int k = 0; k < sizes[1]; k++) g[k] = (2 + k) * *f;
    for (int k = 0; k < sizes[2]; k++) h[k] = (2 + sizes[1] + k) * *f;
    return x[0] < 0;
}

/* Windows links this file as an extension module. */
void *PyInit_models(void) { return 0; }
