#pragma once

#include <memory>

#include "model/abilities.hpp"
#include "model/interfaces.hpp"
#include "model/matrix.hpp"

namespace incell::engine {

/// A plugin's equations. Each ability on blocks that it lacks is made from those on single states.
class PluginSystem final : public System {
 public:
  explicit PluginSystem(std::shared_ptr<const Abilities> abilities);

  const Abilities& abilities() const { return *plugin_; }
  Mask steady() const { return steady_; }
  Matrix matrix(const State& u) const;
  /// The declared flux, and the matrix of what it leaves of A(u). Without a flux, that is all of
  /// it.
  State flux(const State& u) const;
  Matrix remainder(const State& u) const;
  bool has_remainder() const { return !plugin_->flux || plugin_->nonconservative; }
  /// Whether u is finite and keeps the model's rules. It may still not be hyperbolic.
  bool keeps_rules(const State& u) const;
  /// The eigenvalues in rising order, or NaN.
  State speeds(const State& u) const;
  /// The integral of A du along a path, smooth on each of `legs` equal parts; null for a segment.
  State integral_along(const State& left, const State& right, const Ability<IncellPathPoint>* path,
                       int legs) const;

  const Declaration& declaration() const override { return plugin_->declaration(); }
  void matrix(const State& u, double* a) const override;
  std::optional<Violation> violation(const State& u) const override;
  State from_set(int set, const State& values) const override;
  bool has_cell_state() const override { return static_cast<bool>(plugin_->cell_state); }
  State cell_state(State mean, std::span<const double> samples) const override;
  State at_boundary(State imposed, const State& inside, int inward,
                    std::span<const std::uint8_t> given) const override;
  bool has_reflection() const override { return static_cast<bool>(plugin_->reflect); }
  State reflect(const State& u) const override;
  void conserve(const State& left, const State& right, State& integral) const override;
  void set_scales(const State& scales) override;

  void derive(Index count, ConstRows u, Rows derived) const override;
  void eigenvalues(Index count, ConstRows u, Rows values) const override;
  void survey(Index count, Rows u, double* fastest) const override;
  void product(Index count, ConstRows u, ConstRows du, Rows result) const override;
  void smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const override;
  bool has_balance() const override { return static_cast<bool>(plugin_->to_balance); }
  void to_balance(Index count, ConstRows u, Rows balance) const override;
  void from_balance(Index count, ConstRows balance, Rows u) const override;
  void faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
             Rows east) const override;
  bool has_fused_loops() const override { return plugin_->predict && plugin_->update; }
  void predict(Index count, ConstRows u, ConstRows balance, ConstRows slope, double factor,
               Rows west, Rows east, Rows inner) const override {
    plugin_->call(plugin_->predict, count, input(u), input(balance), input(slope), factor,
                  output(west), output(east), output(inner));
  }
  void update(Index count, ConstRows u, ConstRows plus, ConstRows inner, ConstRows minus,
              double ratio, Rows next, double* fastest) const override {
    plugin_->call(plugin_->update, count, input(u), input(plus), input(inner), input(minus), ratio,
                  output(next), fastest);
  }
  bool has_source() const override { return plugin_->source || plugin_->relax; }
  void relax(Index count, Rows u, const double* x, double t, const double* dt) const override;

 private:
  std::optional<Violation> broken_rule(const State& u) const;
  void map_or_copy(const Ability<IncellBlockMap>& map, Index count, ConstRows from, Rows to) const;
  State relaxed(const State& u, double x, double t, double dt) const;

  std::shared_ptr<const Abilities> plugin_;
  int unknowns_;
  Mask steady_ = 0;
  std::vector<State> conserved_;  ///< an orthonormal basis of the conserved combinations
  State scales_;
};

}  // namespace incell::engine
