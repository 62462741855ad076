/* Eq. 19 and the published closed form, as a careful C programmer would write them.
   gcc vectorises the inner loops, and calls glibc's vector cbrt. */
#include <math.h>
#include <stddef.h>

#define TILE 256
#define TOLERANCE 1e-7 /* of a Newton step: what is left after it is about its square */

static inline void drain(double zeta, double x_k, double per_zeta, double V_tr, double *W, double *V_end,
                         double *z_start)
{
    double cube = V_tr * V_tr * V_tr;
    double root = cbrt(3 * x_k * per_zeta + cube);
    double half_span = 0.5 * (x_k + zeta * cube * (1.0 / 3));
    double inverse_b = root / (root + half_span);
    *W = root;
    *V_end = half_span * inverse_b * (1 + inverse_b);
    *z_start = inverse_b * inverse_b * inverse_b;
}

void drain_grid(int threads, ptrdiff_t rows, ptrdiff_t columns, const double *zeta, const double *A,
                const double *V_tr, double *W, double *V_end, double *z_start, double *x_k)
{
    for (ptrdiff_t j = 0; j < columns; j++)
        x_k[j] = 0.5 / A[j];
#pragma omp parallel for num_threads(threads)
    for (ptrdiff_t i = 0; i < rows; i++) {
        double friction = zeta[i], per_zeta = 1 / friction, transit = *V_tr;
        ptrdiff_t row = i * columns;
#pragma omp simd
        for (ptrdiff_t j = 0; j < columns; j++)
            drain(friction, x_k[j], per_zeta, transit, W + row + j, V_end + row + j, z_start + row + j);
    }
}

void drain_scattered(int threads, ptrdiff_t points, const double *zeta, const double *A, const double *V_tr,
                     double *W, double *V_end, double *z_start)
{
#pragma omp parallel for simd num_threads(threads)
    for (ptrdiff_t i = 0; i < points; i++) {
        double per_product = 1 / (zeta[i] * A[i]);
        drain(zeta[i], 0.5 * zeta[i] * per_product, A[i] * per_product, V_tr[i], W + i, V_end + i, z_start + i);
    }
}

/* The points of a tile iterate together, from drainsweep's own first guess. Returns the steps taken. */
static int limit_tile(int count, double zeta, const double *x_k, double *V)
{
    double third = zeta / 3, per_third = 3 / zeta, worst;
    int steps = 0;
#pragma omp simd
    for (int j = 0; j < count; j++) {
        float length = x_k[j], W = cbrtf(length * (float)per_third), y = W / (W + 0.5f * length);
        float s = 1 - y * y, t = length * s * s;
        float fitted = t * (25.74f + s * (84.2f * s - 67.86f) + t * (16.67f + y * (7.657f + 30.13f * y)));
        s /= sqrtf(sqrtf(sqrtf(1 - 2.087f * s * s * s + fitted)));
        V[j] = W * s * (1 + 0.42f * s * s * s);
    }
    do {
        worst = 0;
#pragma omp simd reduction(max : worst)
        for (int j = 0; j < count; j++) {
            /* The residual and its slope are multiplied by (a b)^3 W^3, which leaves one division. */
            double v = V[j], cube = v * v * v, delta = third * cube;
            double W3 = x_k[j] * per_third + cube, W = cbrt(W3);
            double a = 1 + delta, b = 1 + 0.5 * third * W * W, ab = a * b;
            double right = (0.5 * x_k[j] + delta * (0.5 - W)) * (a + b);
            double bend = W3 * (2 * zeta * W * b * b * b - 2 * third * a * a * a) - ab * right;
            double step = W3 * ab * (v * ab * ab - right) / (W3 * ab * ab * ab + v * v * bend);
            V[j] = v - step;
            worst = fmax(worst, fabs(step) - TOLERANCE * v);
        }
    } while (++steps < 50 && worst > 0);
    return steps;
}

/* Returns the mean number of Newton steps. */
double transit_limit(int threads, ptrdiff_t rows, ptrdiff_t columns, const double *zeta, const double *A,
                     double *V, double *x_k)
{
    double steps = 0;
    for (ptrdiff_t j = 0; j < columns; j++)
        x_k[j] = 0.5 / A[j];
#pragma omp parallel for num_threads(threads) schedule(dynamic, 64) reduction(+ : steps)
    for (ptrdiff_t i = 0; i < rows; i++)
        for (ptrdiff_t j = 0; j < columns; j += TILE) {
            int count = columns - j < TILE ? columns - j : TILE;
            steps += count * limit_tile(count, zeta[i], x_k + j, V + i * columns + j);
        }
    return steps / (rows * columns);
}
