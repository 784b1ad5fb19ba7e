#pragma once

#include <memory>

#include "model/system.hpp"
#include "plugin/abilities.hpp"
#include "plugin/plugin.hpp"

namespace incell::engine {

/// A plugin's equations. Each member calls the plugin's ability, or else the generic form.
class PluginSystem final : public System {
 public:
  explicit PluginSystem(std::shared_ptr<const Abilities> abilities, LocalParameters local = {})
      : System(abilities->declaration()), plugin_(std::move(abilities)), local_(std::move(local)) {}

  const Abilities& abilities() const { return *plugin_; }
  std::string origin() const override { return plugin_->file(); }
  bool provides(Part part) const override;

  Matrix matrix(const State& u) const override;
  bool has_flux() const override { return static_cast<bool>(plugin_->flux); }
  State flux(const State& u) const override;
  bool has_remainder() const override { return !plugin_->flux || plugin_->nonconservative; }
  Matrix remainder(const State& u) const override;
  State speeds(const State& u) const override;
  bool declares_speeds() const override { return static_cast<bool>(plugin_->eigenvalues); }
  void eigensystem(const State& u, State& values, Matrix& vectors) const override;
  std::optional<Violation> broken_rule(const State& u) const override;
  State path_point(double s, const State& left, const State& right) const override;
  int path_legs() const override { return plugin_->path ? plugin_->chosen_path().legs : 1; }
  const PathInfo& chosen_path() const override { return plugin_->chosen_path(); }
  State from_set(int set, const State& values) const override;
  bool has_cell_state() const override { return static_cast<bool>(plugin_->cell_state); }
  State cell_state(State mean, std::span<const double> samples) const override;
  State at_boundary(State imposed, const State& inside, int inward,
                    std::span<const std::uint8_t> given) const override;
  bool has_reflection() const override { return static_cast<bool>(plugin_->reflect); }
  State reflect(const State& u) const override;
  bool has_source() const override { return (plugin_->source || plugin_->relax) && !omits_source_; }
  State source(const State& u, double x, double t) const override;
  bool has_warnings() const override { return static_cast<bool>(plugin_->warning); }
  std::optional<ModelWarning> warning(const State& u) const override;
  void set_scales(const State& scales) override;

  void derive(Index count, ConstRows u, Rows derived) const override;
  void eigenvalues(Index count, ConstRows u, Rows values) const override;
  void survey(Index count, Rows u, double* fastest) const override;
  void product(Index count, ConstRows u, ConstRows du, Rows result) const override;
  void smooth_integral(Index count, ConstRows from, ConstRows to, Rows result) const override;
  void sources(Index count, ConstRows u, const double* x, double t, Rows result) const override;
  bool has_relax() const override {
    if (across_ && plugin_->plane_source) return static_cast<bool>(plugin_->plane_relax);
    return plugin_->relax && !omits_source_;
  }
  void relax(Index count, Rows u, const double* x, double t, const double* dt) const override;
  bool has_equilibrium() const override { return static_cast<bool>(plugin_->equilibrium); }
  void equilibrate(Index count, Rows u) const override {
    if (plugin_->equilibrium) plugin_->call(plugin_->equilibrium, count, output(u));
  }
  Coverage fluctuations(Solver solver, Index count, ConstRows left, ConstRows right, Rows minus,
                        Rows plus) const override;
  bool has_spreading() const override { return static_cast<bool>(plugin_->spreading); }
  void spreading(Index count, ConstRows u, Rows result) const override;
  bool has_balance() const override { return static_cast<bool>(plugin_->to_balance); }
  void to_balance(Index count, ConstRows u, Rows balance) const override;
  void from_balance(Index count, ConstRows balance, Rows u) const override;
  void faces(Index count, ConstRows u, ConstRows balance, ConstRows slope, Rows west,
             Rows east) const override;
  bool has_fused_loops() const override { return plugin_->predict && plugin_->update; }
  void predict(Index count, ConstRows u, ConstRows balance, ConstRows slope, double factor,
               Rows west, Rows east, Rows inner) const override;
  void update(Index count, ConstRows u, ConstRows plus, ConstRows inner, ConstRows minus,
              double ratio, Rows next, double* fastest) const override;

  /// For the lines of a plane; see SweptModel.
  void join_sweeps(LocalParameters cross_velocities) { across_ = std::move(cross_velocities); }
  void leave_source_out() { omits_source_ = true; }

 private:
  IncellInput parameters_at(Index count, const double* x) const {
    return local_ ? input(local_(count, x)) : IncellInput{};
  }

  std::shared_ptr<const Abilities> plugin_;
  LocalParameters local_, across_;
  bool omits_source_ = false;
};

}  // namespace incell::engine
