// The checks on single states.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "check/trial.hpp"
#include "numerics/spectrum.hpp"

namespace incell::engine {
namespace {

State filled(int size, double value) {
  State u(size);
  std::fill(u.begin(), u.end(), value);
  return u;
}

State unit_step(const StatePair& pair, int k) {
  State step(pair.left.size());
  step[k] = pair.scales[k];
  return step;
}

/// The derivative of the flux along `direction`, by differences of fourth order. No one step suits
/// every state, so this takes for each row the one that comes nearest to `claimed`.
State flux_slope(const System& system, const State& u, const State& direction,
                 const State& claimed) {
  const auto across = [&](double reach) {
    return system.flux(u + reach * direction) - system.flux(u - reach * direction);
  };
  State best = filled(u.size(), HUGE_VAL);
  for (const double step : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
    const State slope = 1 / (12 * step) * (8 * across(step) - across(2 * step));
    for (int i = 0; i < u.size(); ++i) {
      if (std::abs(slope[i] - claimed[i]) < std::abs(best[i] - claimed[i])) best[i] = slope[i];
    }
  }
  return best;
}

void check_own_eigenvectors(Trial& trial, const StatePair& pair, const State& wanted) {
  const int size = wanted.size();
  State values(size);
  Matrix vectors(size), basis(size);
  trial.system.eigensystem(pair.left, values, vectors);
  trial.expect_equal(
      values, wanted, filled(size, pair.fastest), 1e-6,
      "the eigenvalues of 'eigensystem' are not those of A(left), in ascending order");
  const Matrix a = trial.system.matrix(pair.left);
  for (int k = 0; k < size; ++k) {
    State vector = vectors.row(k);
    vector *= 1 / largest(over(vector, pair.scales));
    trial.expect_equal(a * vector, values[k] * vector, pair.fastest * pair.scales, 1e-6,
                       fmt::format("A r is not lambda r for eigenvector {} at left", k + 1));
    basis.set_column(k, over(vector, pair.scales));
  }
  trial.expect(size - Elimination(basis, 1e-13).rank(), 0, "the eigenvectors are not independent");
}

}  // namespace

void check_states(Trial& trial) {
  trial.for_each_pair([&](const StatePair& pair) {
    const Matrix a = trial.system.matrix(pair.left);
    trial.expect(0 * largest(a), 0, "A(left) is not finite, though the state is admissible");
    State product(a.size());
    const State jump = pair.right - pair.left;
    trial.system.product(1, as_rows(pair.left), as_rows(jump), as_rows(product));
    trial.expect_equal(product, a * jump, pair.fastest * pair.scales, 1e-9,
                       "'product' is not A(left) (right - left)");
  });
}

void check_matrix_against_flux(Trial& trial) {
  if (!trial.system.has_flux()) Trial::skip("the model has no flux");
  trial.for_each_pair([&](const StatePair& pair) {
    const Matrix a = trial.system.matrix(pair.left), b = trial.system.remainder(pair.left);
    for (int k = 0; k < a.size(); ++k) {
      const State step = unit_step(pair, k);
      trial.expect_equal(
          1 / step[k] * (a * step),
          1 / step[k] * (flux_slope(trial.system, pair.left, step, a * step - b * step) + b * step),
          pair.fastest / step[k] * pair.scales, 1e-6,
          fmt::format("the column of A(left) for {} is not that of F' + B",
                      trial.system.declaration().variables[k].name));
    }
  });
}

void check_conservation(Trial& trial) {
  const System& system = trial.system;
  if (system.declaration().conserved.empty() && system.steady() == 0) {
    Trial::skip("the model declares nothing conserved or steady");
  }
  trial.for_each_pair([&](const StatePair& pair) {
    const Matrix a = scaled(system.matrix(pair.left), pair.scales);
    for (int k = 0; k < a.size(); ++k) {
      if (!holds(system.steady(), k)) continue;
      trial.expect(largest(a.row(k)) / pair.fastest, 0,
                   fmt::format("{} is declared steady, but its row of A(left) is not zero",
                               system.declaration().variables[k].name));
    }
    // A conserved combination has the same integral along every path.
    const auto segment = [&](const State& from, const State& to) {
      return system.integral_along_segment(from, to);
    };
    for (int k = 0; k < a.size(); ++k) {
      State corner = 0.5 * (pair.left + pair.right);
      corner[k] = pair.left[k];
      if (!system.keeps_rules(corner)) continue;
      const State loop =
          segment(pair.left, corner) + segment(corner, pair.right) - segment(pair.left, pair.right);
      for (const State& weights : system.declaration().conserved) {
        trial.expect(
            std::abs(dot(weights, loop)) / (pair.fastest * largest(times(weights, pair.scales))),
            1e-9,
            fmt::format("the combination ({}) is declared conserved, but its integral "
                        "depends on the path",
                        fmt::join(weights, ", ")));
      }
    }
  });
}

void check_eigenvalues(Trial& trial) {
  trial.for_each_pair([&](const StatePair& pair) {
    const State wanted = eigenvalues_of(trial.system.matrix(pair.left));
    trial.expect(0 * largest(wanted), 0,
                 "A(left) has complex eigenvalues, though the state is admissible");
    trial.expect_equal(trial.system.speeds(pair.left), wanted, filled(wanted.size(), pair.fastest),
                       1e-6, "the eigenvalues are not those of A(left), in ascending order");
    if (trial.system.provides(Part::eigenvectors)) check_own_eigenvectors(trial, pair, wanted);
    State u = pair.left;
    double bound = 0;
    trial.system.survey(1, as_rows(u), &bound);
    trial.expect((largest(wanted) - bound) / pair.fastest, 1e-6,
                 "the bound on the speeds is below the fastest eigenvalue of A(left)");
  });
}

void check_variables(Trial& trial) {
  const System& system = trial.system;
  const Declaration& declaration = system.declaration();
  if (std::ssize(declaration.variables) == system.size() && !system.has_balance())
    Trial::skip("the model has only its unknowns");
  trial.for_each_pair([&](const StatePair& pair) {
    const std::vector<double> variables = variables_of(system, pair.left);
    for (std::size_t k = 0; k < variables.size(); ++k) {
      trial.expect(0 * variables[k], 0, declaration.variables[k].name + " is not finite at left");
    }
    State values(system.size()), back(system.size());
    for (int set = 1; set < std::ssize(declaration.sets); ++set) {
      std::vector<std::string> names;
      for (int k = 0; k < values.size(); ++k) {
        values[k] = variables[declaration.sets[set][k]];
        names.push_back(declaration.variables[declaration.sets[set][k]].name);
      }
      trial.expect_equal(system.from_set(set, values), pair.left, pair.scales, 1e-10,
                         fmt::format("left does not come back from ({})", fmt::join(names, ", ")));
    }
    system.to_balance(1, as_rows(pair.left), as_rows(values));
    system.from_balance(1, as_rows(values), as_rows(back));
    trial.expect_equal(back, pair.left, pair.scales, 1e-10,
                       "left does not come back from its balance variables");
  });
}

void check_smooth_integral(Trial& trial) {
  const System& system = trial.system;
  trial.for_each_pair([&](const StatePair& pair) {
    constexpr double reach = 1e-5, tolerance = 1e-4;
    const int size = system.size();
    State balance(size), beside(size), west(size), east(size), integral(size);
    const State neighbour = pair.left + reach * (pair.right - pair.left);
    system.to_balance(1, as_rows(pair.left), as_rows(balance));
    system.to_balance(1, as_rows(neighbour), as_rows(beside));
    const State slope = beside - balance;
    system.faces(1, as_rows(pair.left), as_rows(balance), as_rows(slope), as_rows(west),
                 as_rows(east));
    const State wanted = system.matrix(pair.left) * (east - west);
    const State scales = reach * pair.fastest * pair.scales;
    system.smooth_integral(1, as_rows(west), as_rows(east), as_rows(integral));
    trial.expect_equal(integral, wanted, scales, tolerance,
                       "'smooth_integral' is not A(left) du between states close to left");
    // At the edge of the admissible states the faces drop their slope, and the predictor need not.
    if (!system.has_fused_loops() || west == east) return;
    State predicted(size);
    system.predict(1, as_rows(pair.left), as_rows(balance), as_rows(slope), 1 / pair.fastest,
                   as_rows(predicted), as_rows(east), as_rows(integral));
    trial.expect_equal(pair.fastest * (west - predicted), wanted, scales, tolerance,
                       "the predictor ('balance_integral', if any) does not use A(left) du");
  });
}

void check_reflection(Trial& trial) {
  const System& system = trial.system;
  if (!system.has_reflection()) Trial::skip("the model has no reflection");
  trial.for_each_pair([&](const StatePair& pair) {
    const State image = system.reflect(pair.left), jump = pair.right - pair.left;
    trial.expect_equal(system.reflect(image), pair.left, pair.scales, 1e-12,
                       "reflecting left twice does not give it back");
    trial.expect_equal(system.matrix(image) * system.reflect(jump),
                       -1 * system.reflect(system.matrix(pair.left) * jump),
                       pair.fastest * pair.scales, 1e-7,
                       "the equations change under the reflection: A(R u) R is not -R A(u)");
  });
}

void check_spreading(Trial& trial) {
  const System& system = trial.system;
  if (!system.has_spreading()) Trial::skip("the model has no radial form");
  const auto spreading = [&](const State& u) {
    State result(u.size());
    system.spreading(1, as_rows(u), as_rows(result));
    return result;
  };
  trial.for_each_pair([&](const StatePair& pair) {
    const State own = spreading(pair.left), sizes = pair.fastest * pair.scales;
    trial.expect_equal(spreading(system.reflect(pair.left)), -1 * system.reflect(own), sizes, 1e-10,
                       "G(R u) is not -R G(u)");
    const State rest = 0.5 * (pair.left + system.reflect(pair.left));
    if (system.keeps_rules(rest)) {
      trial.expect_equal(spreading(rest), State(rest.size()), sizes, 1e-10,
                         "G is not zero at rest; leave out the pressure");
    }
    const State change = spreading(pair.right) - own;
    State exact = change;
    system.conserve(pair.left, pair.right, exact);
    trial.expect_equal(change + system.reflect(change), exact + system.reflect(exact), sizes, 1e-8,
                       "G is not the flux of what is conserved");
  });
}

void check_source(Trial& trial) {
  if (!trial.system.has_source()) Trial::skip("there is no source with these parameters");
  trial.for_each_pair([&](const StatePair& pair) {
    const double x = 0.3, t = 0.2;
    const auto source = [&](const State& u) { return trial.system.source(u, x, t); };
    const double rate = largest(over(source(pair.left), pair.scales));
    const double dt = rate > 0 ? 1e-3 / rate : 1e-3;
    trial.expect(0 * rate, 0, "the source is not finite at left");
    if (!trial.system.has_relax()) return;
    State v = pair.left;
    trial.system.relax(1, as_rows(v), &x, t, &dt);
    trial.expect(0 * largest(v), 0, "'relax' is not finite at left");
    if (!trial.system.provides(Part::source)) return;
    trial.expect_equal(v, pair.left + dt * source(v), pair.scales, 1e-9,
                       "'relax' does not solve v = left + dt S(v)");
  });
}

}  // namespace incell::engine
