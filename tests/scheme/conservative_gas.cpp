// A reference that shares nothing with the engine: the gas with gamma = 1.4 on [0, 1] in the
// conserved (tau, u, E), by MUSCL-Hancock with an acoustic flux. Being conservative, it converges
// to the physical shocks.
//
//   conservative_gas CELLS END    reads the arrays tau, u and e as doubles, and writes them at END
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace {

constexpr double heat_ratio = 1.4, courant = 0.8;

double monotonised_slope(double behind, double ahead) {
  const double a = std::abs(behind), b = std::abs(ahead), twice = 2 * (a < b ? a : b);
  return behind * ahead > 0 ? std::copysign(twice < (a + b) / 2 ? twice : (a + b) / 2, ahead) : 0;
}

void advance(long cells, double end, double* tau, double* u, double* energy) {
  std::vector<double> work(static_cast<std::size_t>(6 * (cells + 1)));
  double *p = work.data(), *c = p + cells + 1, *rightward = c + cells + 1;
  double *leftward = rightward + cells + 1, *edge_u = leftward + cells + 1;
  double* edge_p = edge_u + cells + 1;
  for (double time = 0; time < end;) {
    double fastest = 0;
#pragma omp simd reduction(max : fastest)
    for (long j = 0; j < cells; ++j) {
      const double density = 1 / tau[j];
      p[j] = (heat_ratio - 1) * (energy[j] - u[j] * u[j] / 2) * density;
      c[j] = std::sqrt(heat_ratio * p[j] * density);
      fastest = c[j] > fastest ? c[j] : fastest;
    }
    const double ratio = std::fmin(courant / fastest, (end - time) * static_cast<double>(cells));
    time += ratio / static_cast<double>(cells) + 1e-16;

    // Each cell's p + c u at its right edge, and p - c u at its left one, at mid-step.
#pragma omp simd
    for (long j = 1; j < cells - 1; ++j) {
      const double du = monotonised_slope(u[j] - u[j - 1], u[j + 1] - u[j]);
      const double dp = monotonised_slope(p[j] - p[j - 1], p[j + 1] - p[j]);
      const double reach = (1 - ratio * c[j]) / 2;
      rightward[j] = p[j] + c[j] * u[j] + reach * (dp + c[j] * du);
      leftward[j] = p[j] - c[j] * u[j] - reach * (dp - c[j] * du);
    }
#pragma omp simd
    for (long j = 2; j < cells - 1; ++j) {
      edge_u[j] = (rightward[j - 1] - leftward[j]) / (c[j - 1] + c[j]);
      edge_p[j] = leftward[j] + c[j] * edge_u[j];
    }
#pragma omp simd
    for (long j = 2; j < cells - 2; ++j) {
      tau[j] += ratio * (edge_u[j + 1] - edge_u[j]);
      u[j] -= ratio * (edge_p[j + 1] - edge_p[j]);
      energy[j] -= ratio * (edge_p[j + 1] * edge_u[j + 1] - edge_p[j] * edge_u[j]);
    }
    for (double* w : {tau, u, energy})
      w[0] = w[1] = w[2], w[cells - 1] = w[cells - 2] = w[cells - 3];
  }
}

}  // namespace

int main(int count, char** words) {
  if (count != 3) return 2;
  const long cells = std::atol(words[1]);
  std::vector<double> state(static_cast<std::size_t>(3 * cells));
  if (std::fread(state.data(), sizeof(double), state.size(), stdin) != state.size()) return 2;
  double *tau = state.data(), *u = tau + cells, *e = u + cells;
  for (long j = 0; j < cells; ++j) e[j] += u[j] * u[j] / 2;
  advance(cells, std::atof(words[2]), tau, u, e);
  for (long j = 0; j < cells; ++j) e[j] -= u[j] * u[j] / 2;
  return std::fwrite(state.data(), sizeof(double), state.size(), stdout) == state.size() ? 0 : 1;
}
