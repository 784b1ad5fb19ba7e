// Quadrature in the time loop. A weak jump takes 5 values of a vector here, where Boost's adaptive
// rule takes 15 for each component.
#pragma once

#include <functional>
#include <optional>

#include "numerics/state.hpp"

namespace incell::engine {

/// A curve u(s), and the form that is integrated along it.
using ParametricCurve = std::function<State(double s)>;
using Form = std::function<State(double s, const State& u, const State& du)>;

/// The integral of form(s, u, du/ds) ds from `from` to `to`, along a curve with the end points
/// `first` and `last`. The curve needs no derivative. A component is refined until its error is
/// round-off beside its own terms or beside `noise`; the work is bounded, also for a rough curve.
State integrate(const ParametricCurve& curve, const Form& form, double from, double to,
                const State& first, const State& last, const State& noise);

/// The integral of f over [0, 1], where it has the values `first` and `last` at the ends. Nothing
/// if f is too rough for one piece.
std::optional<State> integrate_smooth(const std::function<State(double s)>& f, const State& first,
                                      const State& last);

}  // namespace incell::engine
