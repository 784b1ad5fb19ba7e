#include "numerics/damped_solve.hpp"

namespace incell::engine {

// The real part of (R - i e)^-1 b. The shift keeps the pivots from zero, so no rows are exchanged.
State damped_solve(Matrix r, double e, State b) {
  const int size = r.size();
  Matrix &re = r, im(size);
  State &x = b, y(size);
  std::array<int, max_unknowns> ends;  // Row k has only zeros from ends[k] on.
  for (int k = 0; k < size; ++k) im[k][k] = -e;
  for (int k = 0; k < size; ++k) {
    double *row_re = re[k], *row_im = im[k];
    int end = size;
    while (end > k + 1 && row_re[end - 1] == 0 && row_im[end - 1] == 0) --end;
    ends[k] = end;
    const double norm = 1 / (row_re[k] * row_re[k] + row_im[k] * row_im[k]);
    const double c = row_re[k] * norm, d = -row_im[k] * norm;
    const auto divide = [=](double& real, double& imaginary) {
      const double quotient = c * real - d * imaginary;
      imaginary = c * imaginary + d * real, real = quotient;
    };
    for (int j = k + 1; j < end; ++j) divide(row_re[j], row_im[j]);
    divide(x[k], y[k]);
    for (int i = k + 1; i < size; ++i) {
      double *lower_re = re[i], *lower_im = im[i];
      const double f = lower_re[k], g = lower_im[k];
      if (f == 0 && g == 0) continue;
#pragma omp simd
      for (int j = k + 1; j < end; ++j) {
        lower_re[j] -= f * row_re[j] - g * row_im[j];
        lower_im[j] -= f * row_im[j] + g * row_re[j];
      }
      x[i] -= f * x[k] - g * y[k], y[i] -= f * y[k] + g * x[k];
    }
  }
  for (int k = size - 2; k >= 0; --k) {
    for (int j = ends[k] - 1; j > k; --j) {
      x[k] -= re[k][j] * x[j] - im[k][j] * y[j], y[k] -= re[k][j] * y[j] + im[k][j] * x[j];
    }
  }
  return x;
}

}  // namespace incell::engine
