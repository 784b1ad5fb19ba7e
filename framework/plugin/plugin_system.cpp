#include "plugin/plugin_system.hpp"

namespace incell::engine {

bool PluginSystem::provides(Part part) const {
  const auto is_own = [](const auto& ability) { return ability && !ability.generated; };
  switch (part) {
    case Part::eigenvalues:
      return is_own(plugin_->eigenvalues) || is_own(plugin_->eigensystem);
    case Part::eigenvectors:
      return is_own(plugin_->eigensystem);
    case Part::path:
      return is_own(plugin_->path);
    case Part::path_integral:
      return is_own(plugin_->path_integral);
    case Part::roe_matrix:
      return is_own(plugin_->roe_matrix);
    case Part::roe_waves:
      return is_own(plugin_->roe_waves);
    case Part::riemann:
      return is_own(plugin_->riemann);
    case Part::fluctuations:
      return is_own(plugin_->roe_fluctuations) || is_own(plugin_->hll_fluctuations);
    case Part::source:
      break;
  }
  return is_own(plugin_->source);
}

Matrix PluginSystem::matrix(const State& u) const {
  Matrix a(size());
  plugin_->call(plugin_->matrix, u.data(), a.data());
  return a;
}

State PluginSystem::flux(const State& u) const {
  State result(size());
  if (plugin_->flux) plugin_->call(plugin_->flux, u.data(), result.data());
  return result;
}

Matrix PluginSystem::remainder(const State& u) const {
  Matrix b(size());
  if (has_remainder()) {
    plugin_->call(plugin_->flux ? plugin_->nonconservative : plugin_->matrix, u.data(), b.data());
  }
  return b;
}

State PluginSystem::speeds(const State& u) const {
  State values(size());
  if (plugin_->eigenvalues) {
    plugin_->call(plugin_->eigenvalues, 1, input(as_rows(u)), output(as_rows(values)));
  } else if (plugin_->eigensystem && keeps_rules(u)) {
    Matrix vectors(size());
    eigensystem(u, values, vectors);
  } else {
    values = System::speeds(u);
  }
  return values;
}

void PluginSystem::eigensystem(const State& u, State& values, Matrix& vectors) const {
  plugin_->call(plugin_->eigensystem, u.data(), values.data(), vectors.data());
}

std::optional<Violation> PluginSystem::broken_rule(const State& u) const {
  const char* rule = nullptr;
  std::int32_t variable = -1;
  if (plugin_->admissible) plugin_->call(plugin_->admissible, u.data(), &rule, &variable);
  if (rule == nullptr) return std::nullopt;
  const bool is_known = variable >= 0 && variable < std::ssize(declaration().variables);
  return Violation{is_known ? variable : -1, rule};
}

State PluginSystem::path_point(double s, const State& left, const State& right) const {
  if (!plugin_->path) return System::path_point(s, left, right);
  State u(size());
  plugin_->call(plugin_->path, s, left.data(), right.data(), u.data());
  return u;
}

State PluginSystem::from_set(int set, const State& values) const {
  State u = values;
  if (set > 0) plugin_->call(plugin_->from_set, set - 1, values.data(), u.data());
  return u;
}

State PluginSystem::cell_state(State mean, std::span<const double> samples) const {
  const Index count = std::ssize(samples) / size();
  if (has_cell_state()) plugin_->call(plugin_->cell_state, count, samples.data(), mean.data());
  return mean;
}

State PluginSystem::at_boundary(State imposed, const State& inside, int inward,
                                std::span<const std::uint8_t> given) const {
  if (plugin_->at_boundary) {
    plugin_->call(plugin_->at_boundary, inward, given.data(), inside.data(), imposed.data());
  }
  return imposed;
}

State PluginSystem::reflect(const State& u) const {
  if (!has_reflection()) plugin_->fail("reflect", "it declares no reflection in a wall");
  State image(size());
  plugin_->call(plugin_->reflect, u.data(), image.data());
  return image;
}

State PluginSystem::source(const State& u, double x, double t) const {
  State result(size());
  if (plugin_->source) sources(1, as_rows(u), &x, t, as_rows(result));
  return result;
}

std::optional<ModelWarning> PluginSystem::warning(const State& u) const {
  ModelWarning found{};
  if (plugin_->warning) plugin_->call(plugin_->warning, u.data(), &found.kind, &found.text);
  return found.kind != nullptr && found.text != nullptr ? std::optional(found) : std::nullopt;
}

void PluginSystem::set_scales(const State& scales) {
  System::set_scales(scales);
  if (plugin_->set_scales) plugin_->call(plugin_->set_scales, scales.data());
}

void PluginSystem::derive(Index count, ConstRows u, Rows derived) const {
  if (plugin_->derive) plugin_->call(plugin_->derive, count, input(u), output(derived));
}

void PluginSystem::eigenvalues(Index count, ConstRows u, Rows values) const {
  if (!plugin_->eigenvalues) return System::eigenvalues(count, u, values);
  plugin_->call(plugin_->eigenvalues, count, input(u), output(values));
}

void PluginSystem::survey(Index count, Rows u, double* fastest) const {
  if (!plugin_->survey) return System::survey(count, u, fastest);
  plugin_->call(plugin_->survey, count, output(u), fastest);
}

void PluginSystem::product(Index count, ConstRows u, ConstRows du, Rows result) const {
  if (!plugin_->product) return System::product(count, u, du, result);
  plugin_->call(plugin_->product, count, input(u), input(du), output(result));
}

void PluginSystem::smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const {
  if (!plugin_->smooth_integral) return System::smooth_integral(count, from, to, result);
  plugin_->call(plugin_->smooth_integral, count, input(from), input(to), output(result));
}

void PluginSystem::sources(Index count, ConstRows u, const double* x, double t, Rows result) const {
  if (across_ && plugin_->plane_source) {
    return plugin_->call(plugin_->plane_source, count, input(u), input(across_(count, x)),
                         parameters_at(count, x), output(result));
  }
  if (plugin_->source && !omits_source_) {
    plugin_->call(plugin_->source, count, input(u), x, t, output(result), parameters_at(count, x));
    for (int k = 0; k < size() && across_; ++k) {
      for (Index j = 0; j < count; ++j) result[k][j] /= 2;
    }
    return;
  }
  for (int k = 0; k < size(); ++k) std::fill_n(result[k], count, has_relax() ? std::nan("") : 0);
}

void PluginSystem::relax(Index count, Rows u, const double* x, double t, const double* dt) const {
  if (across_ && plugin_->plane_source) {
    return plugin_->call(plugin_->plane_relax, count, output(u), input(across_(count, x)),
                         parameters_at(count, x), dt);
  }
  if (across_) {
    thread_local std::vector<double> halves;
    halves.resize(static_cast<std::size_t>(count));
    for (Index j = 0; j < count; ++j) halves[j] = dt[j] / 2;
    dt = halves.data();
  }
  plugin_->call(plugin_->relax, count, output(u), x, t, dt, parameters_at(count, x));
}

Coverage PluginSystem::fluctuations(Solver solver, Index count, ConstRows left, ConstRows right,
                                    Rows minus, Rows plus) const {
  const auto& block = solver == Solver::roe ? plugin_->roe_fluctuations : plugin_->hll_fluctuations;
  if (solver == Solver::godunov || !block) return Coverage::none;
  std::int32_t declined = 0;
  plugin_->call(block, count, input(left), input(right), output(minus), output(plus), &declined);
  return declined == 0 ? Coverage::all : Coverage::some;
}

void PluginSystem::spreading(Index count, ConstRows u, Rows result) const {
  plugin_->call(plugin_->spreading, count, input(u), output(result));
}

void PluginSystem::to_balance(Index count, ConstRows u, Rows balance) const {
  if (!plugin_->to_balance) return System::to_balance(count, u, balance);
  plugin_->call(plugin_->to_balance, count, input(u), output(balance));
}

void PluginSystem::from_balance(Index count, ConstRows balance, Rows u) const {
  if (!plugin_->from_balance) return System::from_balance(count, balance, u);
  plugin_->call(plugin_->from_balance, count, input(balance), output(u));
}

void PluginSystem::faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
                         Rows east) const {
  if (!plugin_->faces) return System::faces(count, u, balance, slope, west, east);
  plugin_->call(plugin_->faces, count, input(u), input(balance), input(slope), output(west),
                output(east));
}

void PluginSystem::predict(Index count, ConstRows u, ConstRows balance, ConstRows slope,
                           double factor, Rows west, Rows east, Rows inner) const {
  plugin_->call(plugin_->predict, count, input(u), input(balance), input(slope), factor,
                output(west), output(east), output(inner));
}

void PluginSystem::update(Index count, ConstRows u, ConstRows plus, ConstRows inner,
                          ConstRows minus, double ratio, Rows next, double* fastest) const {
  plugin_->call(plugin_->update, count, input(u), input(plus), input(inner), input(minus), ratio,
                output(next), fastest);
}

}  // namespace incell::engine
