#pragma once

#include <memory>
#include <optional>
#include <span>

#include "model/plane/layout.hpp"
#include "model/system.hpp"

namespace incell::engine {

/// A state in the plane as a line sees it: the model's own unknowns, whose energies leave out the
/// motion across the line, and each stream's velocity across it.
struct LineState {
  State along, across;
};

LineState reduced(const PlaneLayout& layout, int axis, const State& u);
State lifted(const PlaneLayout& layout, int axis, const LineState& state);

/// The equations in the plane of a model with streams, along x. Each stream carries its velocity
/// along y. It serves for data and results, and has no source; the sweeps use the model itself.
class LiftedSystem final : public System {
 public:
  LiftedSystem(std::shared_ptr<const PlaneLayout> layout, std::shared_ptr<const System> line);

  Matrix matrix(const State& u) const override;
  std::optional<Violation> broken_rule(const State& u) const override;
  State from_set(int set, const State& values) const override;
  bool has_cell_state() const override { return line_->has_cell_state(); }
  State cell_state(State mean, std::span<const double> samples) const override;
  bool has_reflection() const override { return line_->has_reflection(); }
  State reflect(const State& u) const override;
  void derive(Index count, ConstRows u, Rows derived) const override;
  void survey(Index count, Rows u, double* fastest) const override;

 private:
  /// Rows of the model's variables and then of the cross velocities, until this thread's next call.
  Rows reduce_block(Index count, ConstRows u) const;

  std::shared_ptr<const PlaneLayout> layout_;
  std::shared_ptr<const System> line_;
};

}  // namespace incell::engine
