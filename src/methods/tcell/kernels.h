/* Mutation and screening of whole populations. Rows hold one variable of every cell, as in a Batch.

   An effector holds each gene's level and not its Gray code. Decoding is linear over XOR, so flipping the bits
   `mask` of the code is exactly `level ^= tc_from_gray(mask)`, and a mask can be decoded before it is needed. */
#ifndef TCELL_TCELL_KERNELS_H
#define TCELL_TCELL_KERNELS_H

#include "core/genome.h"

#define TC_LANES 4
/* Kernels work on whole groups of lanes. The rows have room for it. */
#define TC_PADDED(count) (((count) + (TC_LANES - 1)) & ~(ptrdiff_t)(TC_LANES - 1))

/* ---- Independent xoshiro256++ streams, side by side. ---- */

#define TC_STREAMS 8

typedef struct {
    uint64_t state[4][TC_STREAMS];
} tc_wide_rng;

static inline void tc_seed_wide_rng(tc_wide_rng *wide, uint64_t seed, uint64_t first_stream) {
    for (int lane = 0; lane < TC_STREAMS; lane++) {
        tc_rng rng;
        tc_seed_rng(&rng, seed, first_stream + lane);
        for (int k = 0; k < 4; k++) wide->state[k][lane] = rng.state[k];
    }
}

/* Writes up to TC_STREAMS - 1 words more than `count`. */
TC_INLINE void tc_fill_random(tc_wide_rng *TC_RESTRICT wide, uint64_t *TC_RESTRICT words, ptrdiff_t count) {
    for (ptrdiff_t i = 0; i < count; i += TC_STREAMS) {
        TC_UNROLL_AT_MOST(1)
        for (int lane = 0; lane < TC_STREAMS; lane++) {
            tc_rng rng = {{wide->state[0][lane], wide->state[1][lane], wide->state[2][lane], wide->state[3][lane]}};
            words[i + lane] = tc_random_bits(&rng);
            for (int k = 0; k < 4; k++) wide->state[k][lane] = rng.state[k];
        }
    }
}

/* ---- The genes that a mutation may change. ---- */

/* Gene j of cell i is a target while its ticket, at j * stride + i, equals the cell's draw. */
#define TC_NO_TICKET 0xffffffffu

/* All ones or zero. Without a comparison, which baseline x86-64 lacks for vectors of whole words. */
TC_INLINE uint64_t tc_if_drawn(uint64_t ticket, uint64_t draw) { return 0 - (((ticket ^ draw) - 1) >> 63); }

/* Each draw is below its number of choices, or 0. Both arrays have room for TC_STREAMS more. */
TC_INLINE void tc_draw_tickets_body(const uint64_t *TC_RESTRICT choices, ptrdiff_t count, tc_wide_rng *rng,
                                    uint64_t *TC_RESTRICT draws) {
    for (ptrdiff_t i = 0; i < count; i += TC_STREAMS) {
        uint64_t words[TC_STREAMS];
        tc_fill_random(rng, words, TC_STREAMS);
        TC_UNROLL_AT_MOST(1)
        for (int k = 0; k < TC_STREAMS; k++) draws[i + k] = (words[k] >> 32) * (choices[i + k] & 0xffffffffu) >> 32;
    }
}
TC_KERNEL(tc_draw_tickets, (const uint64_t *choices, ptrdiff_t count, tc_wide_rng *rng, uint64_t *draws),
          (choices, count, rng, draws))

/* ---- Flips at one fixed rate. ----

   A fresh mask costs about eight draws, more than a cheap model does. So a gene's mask is the XOR of two words
   taken at random from two stocks of sparser masks, which are renewed as they are used. Within a mask the bits are
   independent and have exactly the rate; two masks share a word with probability 2 / span. */

#define TC_USES_PER_RENEWAL 256

typedef struct {
    uint64_t *words;   /* the two stocks, `size` decoded masks each */
    ptrdiff_t span;    /* a row of masks starts below this power of two */
    ptrdiff_t size, next, uses;
    double rates[2];
} tc_mask_stock;

TC_INLINE void tc_renew_mask(tc_mask_stock *stock, tc_rng *rng) {
    stock->words[stock->next] = tc_from_gray(tc_random_mask(rng, stock->rates[stock->next >= stock->size]));
    stock->next = stock->next + 1 < 2 * stock->size ? stock->next + 1 : 0;
}

/* The parents, and where their mutants go. Without `tickets`, every gene is a target. */
typedef struct {
    const tc_gene *genes;
    ptrdiff_t n, count;
    const uint64_t *parents, *tickets, *draws;
    ptrdiff_t parent_stride;
    uint64_t *levels;
    double *x;
    ptrdiff_t stride;
} tc_brood;

TC_INLINE void tc_flip_rows(const tc_brood brood, const int targeted, const tc_mask_stock stock, tc_rng *rng) {
    const ptrdiff_t lanes = TC_PADDED(brood.count);
    for (ptrdiff_t j = 0; j < brood.n; j++) {
        const tc_gene gene = brood.genes[j];
        const uint64_t drawn = tc_random_bits(rng);
        const uint64_t *first = stock.words + (drawn & (uint64_t)(stock.span - 1));
        const uint64_t *second = stock.words + stock.size + (drawn >> 32 & (uint64_t)(stock.span - 1));
        const ptrdiff_t from = j * brood.parent_stride, to = j * brood.stride;
        const int unused_bits = 64 - (gene.bits ? gene.bits : 1); /* a fixed variable's spacing is 0 */
        TC_INDEPENDENT
        for (ptrdiff_t i = 0; i < lanes; i++) {
            const uint64_t change = (first[i] ^ second[i]) >> unused_bits;
            const uint64_t target = targeted ? tc_if_drawn(brood.tickets[from + i], brood.draws[i]) : ~(uint64_t)0;
            const uint64_t level = brood.parents[from + i] ^ (change & target);
            brood.levels[to + i] = level;
            brood.x[to + i] = tc_value_at_level(gene, level);
        }
    }
}

TC_INLINE void tc_flip_from_stock_body(const tc_brood *brood, tc_mask_stock *stock, tc_rng *shared_rng) {
    tc_rng rng = *shared_rng;
    if (brood->tickets) tc_flip_rows(*brood, 1, *stock, &rng);
    else tc_flip_rows(*brood, 0, *stock, &rng);
    *shared_rng = rng;
    for (stock->uses += brood->n * brood->count; stock->uses > 0; stock->uses -= TC_USES_PER_RENEWAL)
        tc_renew_mask(stock, shared_rng);
}
TC_KERNEL(tc_flip_from_stock, (const tc_brood *brood, tc_mask_stock *stock, tc_rng *rng), (brood, stock, rng))

/* ---- Flips at a rate drawn for each mutant, uniform in [low, high] to TC_RATE_DIGITS binary digits. ---- */

#define TC_RATE_DIGITS 10

/* `scratch` holds 2 * TC_RATE_DIGITS * lanes + TC_STREAMS words. */
TC_INLINE void tc_flip_at_own_rates_body(const tc_brood *shared_brood, double low, double high, tc_wide_rng *rng,
                                         uint64_t *scratch) {
    const tc_brood brood = *shared_brood;
    const ptrdiff_t lanes = TC_PADDED(brood.count);
    const double top = (1 << TC_RATE_DIGITS) - 1;
    uint64_t *digits = scratch, *drawn = scratch + TC_RATE_DIGITS * lanes;
    tc_fill_random(rng, drawn, lanes);
    TC_INDEPENDENT
    for (ptrdiff_t i = 0; i < lanes; i++) {
        const double fraction = tc_from_bits(drawn[i] >> 12 | 0x3ff0000000000000u) - 1.0;
        const double scaled = (low + fraction * (high - low)) * (1 << TC_RATE_DIGITS);
        const uint64_t rate = tc_bits_of((scaled < top ? scaled : top) + 0x1p52);
        TC_UNROLL
        for (int k = 0; k < TC_RATE_DIGITS; k++) digits[k * lanes + i] = 0 - (rate >> k & 1);
    }
    for (ptrdiff_t j = 0; j < brood.n; j++) {
        const tc_gene gene = brood.genes[j];
        const ptrdiff_t from = j * brood.parent_stride, to = j * brood.stride;
        const int unused_bits = 64 - (gene.bits ? gene.bits : 1);
        const uint64_t untargeted = brood.tickets ? 0 : ~(uint64_t)0;
        const uint64_t *tickets = brood.tickets ? brood.tickets : brood.parents;
        tc_fill_random(rng, drawn, TC_RATE_DIGITS * lanes);
        TC_INDEPENDENT
        for (ptrdiff_t i = 0; i < lanes; i++) {
            /* Each step takes the probability p to (p + digit) / 2, from the lowest digit up. */
            uint64_t mask = 0;
            TC_UNROLL
            for (int k = 0; k < TC_RATE_DIGITS; k++) mask ^= (mask ^ digits[k * lanes + i]) & drawn[k * lanes + i];
            const uint64_t target = tc_if_drawn(tickets[from + i], brood.draws[i]) | untargeted;
            const uint64_t change = tc_from_gray(mask) >> unused_bits & target;
            const uint64_t level = brood.parents[from + i] ^ change;
            brood.levels[to + i] = level;
            brood.x[to + i] = tc_value_at_level(gene, level);
        }
    }
}
TC_KERNEL(tc_flip_at_own_rates,
          (const tc_brood *brood, double low, double high, tc_wide_rng *rng, uint64_t *scratch),
          (brood, low, high, rng, scratch))

/* ---- The memory cells' step, +-(U(0, 1) reach) ^ U(0, largest exponent). ----

   The step is a random number, so single precision serves: 32 random bits give the sign, the base and the
   exponent, and the power is taken to a relative 1e-4. The sum with the variable is in double precision. */

TC_INLINE uint32_t tc_load_half(const uint64_t *words, ptrdiff_t i) {
    uint32_t half;
    memcpy(&half, (const char *)words + i * sizeof half, sizeof half);
    return half;
}

/* A float's bits are a piecewise linear logarithm, in units of 2^-23. A fitted polynomial bends the pieces. */
TC_INLINE float tc_rough_log2(float value) {
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    const float f = (float)(bits & 0x7fffff) * 0x1p-23f;
    const float bend = (0.44191703f - 0.26717935f * f) + f * f * (0.14842653f - 0.04514898f * f);
    return (float)(bits - (127 << 23)) * 0x1p-23f + f * (1.0f - f) * bend;
}

/* The upper half of the double 2^(scaled / 2^20), by the same idea reversed. It must be a normal number. */
TC_INLINE uint32_t tc_rough_exp2_bits(float scaled) {
    const int32_t linear = (int32_t)scaled + (1023 << 20);
    const float f = (float)(linear & 0xfffff);
    const float bend = 0.30699608f * 0x1p-20f + f * (0.06544626f * 0x1p-40f + f * (0.013702f * 0x1p-60f));
    return (uint32_t)(linear - (int32_t)(f * (0x1p20f - f) * bend));
}

/* With exponents up to 2, every step is then a normal number. */
#define TC_MAX_LOG2_REACH 480

/* `scratch` holds count + 2 * TC_STREAMS words. In one loop, the long chain of operations would stall. */
TC_INLINE void tc_step_memory_body(const double *parents, const float *log2_reach, float largest_exponent,
                                   ptrdiff_t count, tc_wide_rng *rng, uint64_t *scratch, double *x) {
    const float unit = largest_exponent * (0x1p20f / 0x1p16f);
    float *scaled_logs = (float *)(scratch + (count / (2 * TC_STREAMS) + 1) * TC_STREAMS);
    tc_fill_random(rng, scratch, (count + 1) / 2);
    TC_INDEPENDENT
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint32_t drawn = tc_load_half(scratch, i);
        const float log2_base = tc_rough_log2((float)(int32_t)(drawn >> 15 | 1)) + (log2_reach[i] - 17.0f);
        scaled_logs[i] = (float)(int32_t)((drawn & 0xffff) | 1) * unit * log2_base;
    }
    TC_INDEPENDENT
    for (ptrdiff_t i = 0; i < count; i++) {
        const uint32_t upper_half = tc_rough_exp2_bits(scaled_logs[i]) | tc_load_half(scratch, i) << 31;
        x[i] = parents[i] + tc_from_bits((uint64_t)upper_half << 32);
    }
}
TC_KERNEL(tc_step_memory,
          (const double *parents, const float *log2_reach, float largest_exponent, ptrdiff_t count,
           tc_wide_rng *rng, uint64_t *scratch, double *x),
          (parents, log2_reach, largest_exponent, count, rng, scratch, x))

/* ---- Screening. Few mutants are kept, and a branch for each would cost more than its mutation. ---- */

#define TC_BIT4(k) (uint64_t)1 << (k), (uint64_t)2 << (k), (uint64_t)4 << (k), (uint64_t)8 << (k)
#define TC_BIT16(k) TC_BIT4(k), TC_BIT4(k + 4), TC_BIT4(k + 8), TC_BIT4(k + 12)
static const uint64_t tc_bit_at[64] = {TC_BIT16(0), TC_BIT16(16), TC_BIT16(32), TC_BIT16(48)};

/* Sets bit i of `passed` if mutant i is feasible with f below f_bars[i], or infeasible with a violation of at most
   violation_bars[i]. For up to 64 mutants. */
TC_INLINE void tc_screen_body(const double *f, const double *violation, const double *f_bars,
                              const double *violation_bars, ptrdiff_t count, uint64_t *passed) {
    uint64_t found = 0;
    for (ptrdiff_t i = 0; i < TC_PADDED(count); i++) {
        const int passes = ((violation[i] == 0.0) & (f[i] < f_bars[i])) |
                           ((violation[i] != 0.0) & (violation[i] <= violation_bars[i]));
        found |= tc_bit_at[i] & (0 - (uint64_t)passes);
    }
    *passed = found & ~(uint64_t)0 >> (64 - count);
}
TC_KERNEL(tc_screen,
          (const double *f, const double *violation, const double *f_bars, const double *violation_bars,
           ptrdiff_t count, uint64_t *passed),
          (f, violation, f_bars, violation_bars, count, passed))

/* The position of the lowest set bit, which is cleared. */
TC_INLINE ptrdiff_t tc_pop_lowest(uint64_t *bits) {
    const uint64_t word = *bits;
    *bits = word & (word - 1);
    return tc_trailing_zeros(word);
}

#endif
