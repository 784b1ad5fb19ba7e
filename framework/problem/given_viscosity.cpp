#include "problem/given_viscosity.hpp"

#include <fmt/format.h>

#include "model/viscous/shocks.hpp"
#include "numerics/row_buffer.hpp"
#include "problem/states.hpp"

namespace incell::engine {
namespace {

class FormulaViscosity final : public Viscosity {
 public:
  FormulaViscosity(GivenViscosity given, std::shared_ptr<const Viscosity> own,
                   std::shared_ptr<const System> system)
      : given_(std::move(given)), own_(std::move(own)), system_(std::move(system)) {}

  void matrices(Index count, ConstRows u, Rows r) const override {
    if (given_.matrix.empty()) return own_->matrices(count, u, r);
    evaluate(given_.matrix, count, u, {}, r);
  }
  bool has_dissipation() const override { return !given_.dissipation.empty(); }
  void dissipation(Index count, ConstRows u, ConstRows u_x, Rows q) const override {
    evaluate(given_.dissipation, count, u, u_x, q);
  }

 private:
  void evaluate(const std::vector<Formula>& formulas, Index count, ConstRows u, ConstRows u_x,
                Rows result) const {
    const int size = system_->size();
    const auto variables = static_cast<int>(system_->declaration().variables.size());
    // The last row is x, on which no formula depends.
    thread_local std::vector<double> room;
    room.resize(static_cast<std::size_t>((variables + size + 1) * count));
    const Rows names{room.data(), count};
    if (!std::ranges::all_of(formulas, &Formula::is_constant)) {
      copy_rows(size, count, u, names);
      system_->derive(count, u, {names[size], count});
      if (u_x.data != nullptr) copy_rows(size, count, u_x, {names[variables], count});
    }
    for (int k = 0; k < std::ssize(formulas); ++k) {
      formulas[k].evaluate(count, names[variables + size], 0, names, result[k]);
    }
  }

  GivenViscosity given_;
  std::shared_ptr<const Viscosity> own_;
  std::shared_ptr<const System> system_;
};

/// Cells all over the mesh, and each stretch between two breaks.
std::vector<State> some_initial_states(const Problem& problem) {
  constexpr Index samples = 64;
  const Index last = problem.mesh.cells - 1;
  const std::vector<Break> breaks = problem.initial->breaks();
  std::vector<State> states;
  const auto add = [&](const Break& from) {
    const auto next = std::ranges::find_if(breaks, [&](const Break& other) {
      return other.cell == from.cell && other.fraction > from.fraction;
    });
    const State u = problem.initial->average(from.cell, from.fraction,
                                             next != breaks.end() ? next->fraction : 1);
    if (states.empty() || u != states.back()) states.push_back(u);
  };
  for (Index s = 0; s < samples; ++s) add({last * s / (samples - 1), 0});
  for (std::size_t b = 0; b < breaks.size(); b += 1 + breaks.size() / samples) add(breaks[b]);
  return states;
}

}  // namespace

std::shared_ptr<const Viscosity> viscosity_from(const GivenViscosity& given,
                                                std::shared_ptr<const Viscosity> own,
                                                std::shared_ptr<const System> system) {
  return std::make_shared<FormulaViscosity>(given, std::move(own), std::move(system));
}

void check_viscosity(const RunDescription& run, const Problem& problem) {
  if (problem.model.viscous || problem.model.viscosity)
    check_viscosity(run, problem.model, some_initial_states(problem));
}

void check_viscosity(const RunDescription& run, const Model& model,
                     const std::vector<State>& states) {
  if (!model.viscous && !model.viscosity) return;
  const std::optional<ViscosityFlaw> flaw = find_flaw(
      model.viscous ? model.viscous->equations() : ViscousEquations(model.system, model.viscosity),
      states);
  if (!flaw) return;
  const GivenViscosity& given = run.model.viscosity;
  const bool is_given = !(flaw->is_in_dissipation ? given.dissipation : given.matrix).empty();
  const Place& place = flaw->is_in_dissipation && is_given ? given.dissipation_place : given.place;
  throw place.error(fmt::format(
      "{}, at the initial state{}; {}", flaw->cause,
      flaw->u.size() > 0 ? ' ' + spelled_out(run.declaration(), flaw->u) : "s",
      is_given ? "correct its entries, or choose another model.path"
               : "it is the model's own, so change its parameters, give model.viscosity, or choose "
                 "another model.path"));
}

}  // namespace incell::engine
