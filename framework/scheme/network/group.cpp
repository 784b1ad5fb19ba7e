#include "scheme/network/group.hpp"

#include <fmt/format.h>

#include <utility>

#include "numerics/dense.hpp"

namespace incell::engine {
namespace {

/// The unknowns are found to this part of their sizes, and a formula's inputs to this part of
/// theirs.
constexpr double lumped_tolerance = 1e-12;
/// The step of a difference quotient, in parts of the size.
constexpr double lumped_quotient_step = 1e-7;
/// More unknowns are solved one by one, since a dense matrix would cost more than the reaches.
constexpr std::size_t most_in_newton = 64;

double fitted_theta(double z) {
  constexpr double small = 1e-3;  // Below this the series has less round-off.
  return z > small ? -1 / std::expm1(-z) - 1 / z : 0.5 + std::max(z, 0.0) / 12;
}

}  // namespace

void Group::add(std::unique_ptr<Coupling> coupling, std::vector<Reference> inputs) {
  ends_.insert(ends_.end(), coupling->ends().begin(), coupling->ends().end());
  for (const Reference& input : inputs)
    reads_other_ends_ = reads_other_ends_ || input.kind == Reference::Kind::end;
  Member& member = members_.emplace_back(Member{std::move(coupling), std::move(inputs)});
  member.solved_for.resize(member.inputs.size());
}

// Solves each coupling whose inputs have changed, until none has.
bool Group::settle() {
  constexpr int most_rounds = 100;
  for (int round = 0; round < most_rounds; ++round) {
    bool has_solved = false;
    for (Member& member : members_) {
      for (std::size_t i = 0; i < member.inputs.size(); ++i) {
        const double value = values_.value_of(member.inputs[i], nullptr);
        const double slack = round > 1 ? lumped_tolerance * std::abs(value) : 0;
        if (std::abs(value - member.solved_for[i]) <= slack && member.is_solved) continue;
        member.solved_for[i] = value, member.is_solved = false;
      }
      if (member.is_solved) continue;
      has_solved = true;
      member.is_solved = member.coupling->solve();
      if (member.is_solved) continue;
      fault_ = member.coupling->fault();
      return false;
    }
    if (!has_solved || !reads_other_ends_) return true;
  }
  fault_ = fmt::format(
      "the formulas that couple {} to other ends depend on each other and find no common solution; "
      "let one of them follow a lumped unknown",
      network_.name_of(ends_.front()));
  return false;
}

double Group::rate(std::size_t i) {
  const CouplingFormula& formula = network_.lumped[unknowns_[i]].rate;
  const double value = values_.evaluate(formula);
  if (!std::isfinite(value)) fault_ = values_.explain(formula, network_.names);
  return value;
}

bool Group::find_slopes(double dt, bool all) {
  const std::size_t count = unknowns_.size();
  if (!settle()) return false;
  for (std::size_t i = 0; i < count; ++i) {
    rates_[i] = rate(i);
    if (!std::isfinite(rates_[i])) return false;
  }
  slopes_.assign(all ? count * count : count, 0);
  for (std::size_t j = 0; j < count; ++j) {
    const double value = stage(j), size = size_of(j) > 0 ? size_of(j) : std::abs(dt * rates_[j]);
    // The way that it is going, unless the formulas end there.
    for (const double way : {rates_[j], -rates_[j]}) {
      stage(j) = value + std::copysign(lumped_quotient_step * (size > 0 ? size : 1), way);
      bool is_sound = settle();
      for (std::size_t i = all ? 0 : j; i < (all ? count : j + 1) && is_sound; ++i) {
        const double slope = (rate(i) - rates_[i]) / (stage(j) - value);
        is_sound = std::isfinite(slope);
        slopes_[all ? j * count + i : j] = is_sound ? slope : 0;
      }
      if (is_sound) break;
    }
    stage(j) = value;
  }
  return true;
}

// A decay needs no short step, but a swing between two unknowns or a growth does.
void Group::watch_pace(double dt) {
  constexpr double most_turn = 0.5;
  const std::size_t count = unknowns_.size();
  const auto slope = [&](std::size_t i, std::size_t j) { return dt * slopes_[j * count + i]; };
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j <= i && rates_[i] != 0; ++j) {
      const double mean = (slope(i, i) + slope(j, j)) / 2, gap = (slope(i, i) - slope(j, j)) / 2;
      const double turn = i == j ? mean : std::sqrt(-slope(i, j) * slope(j, i) - gap * gap);
      if (turn > most_turn && turn > -mean && (i != j || count == 1)) too_quick_ = i;
    }
  }
}

// The first slopes are at hand. They are found again only where they no longer serve.
bool Group::solve_by_newton(double dt) {
  constexpr int most_rounds = 12;
  constexpr double good_gain = 0.01;
  const std::size_t count = unknowns_.size();
  std::vector<double> change(count), scales(count);
  std::optional<DenseLu> matrix;
  double last = HUGE_VAL;
  for (int round = 0; round < most_rounds; ++round) {
    if (!matrix) {
      std::vector<double> entries(count * count);
      for (std::size_t n = 0; n < entries.size(); ++n)
        entries[n] = (n % count == n / count ? 1 : 0) - steps_[n % count] * slopes_[n];
      for (std::size_t i = 0; i < count; ++i) scales[i] = size_of(i) > 0 ? size_of(i) : 1;
      if (matrix.emplace(std::move(entries), scales).determinant_sign() == 0) return false;
    }
    for (std::size_t i = 0; i < count; ++i)
      change[i] = start_[i] + steps_[i] * rates_[i] - stage(i);
    matrix->solve(change.data());
    double size = 0;
    for (std::size_t i = 0; i < count; ++i) {
      if (!std::isfinite(change[i])) return false;
      stage(i) += change[i];
      if (change[i] != 0) size = std::max(size, std::abs(change[i]) / size_of(i));
    }
    if (size <= lumped_tolerance) return round > 0 || settle();
    if (size > good_gain * std::exchange(last, size)) {
      matrix.reset();
      if (!find_slopes(dt, true)) return false;
      continue;
    }
    if (!settle()) return false;
    for (std::size_t i = 0; i < count; ++i) rates_[i] = rate(i);
  }
  return false;
}

// Gauss and Seidel's method, with a bracket for each unknown. It also follows a rate that jumps.
bool Group::solve_one_by_one() {
  constexpr int most_rounds = 200;
  constexpr double first_part_of_size = 0.01, settled = 1e3 * lumped_tolerance;
  for (std::size_t i = 0; i < unknowns_.size(); ++i) stage(i) = start_[i];
  for (int round = 0; round < most_rounds; ++round) {
    bool has_moved = false;
    for (std::size_t i = 0; i < unknowns_.size(); ++i) {
      const auto mismatch = [&](double value) {
        stage(i) = value;
        const double excess = settle() ? residual(i) : std::nan("");
        return std::abs(excess) <= lumped_tolerance * size_of(i) ? 0 : excess;
      };
      const double before = stage(i), first = mismatch(before);
      const double most = size_of(i) > 0 ? first_part_of_size * size_of(i) : HUGE_VAL;
      fault_.resize(std::isfinite(first) ? 0 : fault_.size());
      if (!find_rising_root(mismatch, {before, first}, std::min(std::abs(first), most))) {
        if (fault_.empty()) {
          fault_ = fmt::format(
              "the lumped unknown {} has no value that obeys its rate; check that "
              "for a term that grows without bound",
              network_.lumped[unknowns_[i]].name);
        }
        return false;
      }
      has_moved = has_moved || std::abs(stage(i) - before) > settled * size_of(i);
    }
    if (!has_moved || unknowns_.size() == 1) return true;
  }
  fault_ = fmt::format("the lumped unknowns round {} do not settle; lower time.max_step",
                       network_.lumped[unknowns_[0]].name);
  return false;
}

std::optional<std::string> Group::solve(double dt, const std::vector<double>& now,
                                        const std::vector<double>& sizes,
                                        std::vector<double>& next) {
  const std::size_t count = unknowns_.size();
  for (std::vector<double>* list : {&start_, &sizes_, &steps_, &rates_}) list->resize(count);
  for (std::size_t i = 0; i < count; ++i) {
    stage(i) = start_[i] = now[unknowns_[i]];
    sizes_[i] = sizes[unknowns_[i]];
  }
  for (const End& end : ends_) {
    Port& port = values_.ports[end.number()];
    if (port.is_read)
      write_variables(port.discretisation->system, port.inside, port.variables.data());
  }
  for (Member& member : members_) {
    member.is_solved = false;
    member.coupling->prepare();
  }
  if (count == 0) return settle() ? std::nullopt : std::optional(fault_);

  const bool is_small = count <= most_in_newton;
  if (!find_slopes(dt, is_small)) return fault_;
  too_quick_.reset();
  if (is_small) watch_pace(dt);
  for (std::size_t i = 0; i < count; ++i)
    steps_[i] = dt * fitted_theta(-dt * slopes_[is_small ? i * count + i : i]);
  if (!(is_small && solve_by_newton(dt)) && !solve_one_by_one()) return fault_;
  for (std::size_t i = 0; i < count; ++i)
    next[unknowns_[i]] = start_[i] + (stage(i) - start_[i]) * (dt / steps_[i]);
  return std::nullopt;
}

void Group::warn(double time, Warnings& warnings) const {
  for (const Member& member : members_) member.coupling->warn(time, warnings);
  if (!too_quick_) return;
  warnings.add("lumped_not_resolved",
               fmt::format("The lumped unknown {} swings or grows faster than the steps can "
                           "follow. If that motion matters, lower time.max_step.",
                           network_.lumped[unknowns_[*too_quick_]].name),
               time, std::nan(""));
}

}  // namespace incell::engine
