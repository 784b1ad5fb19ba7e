// Which optional members a model has, with readable errors for those that it got wrong.
#pragma once

#include <concepts>
#include <iterator>
#include <span>
#include <string_view>

#include "incell/model.hpp"

namespace incell::detail {

template <class M>
using StateOf = Vector<M::unknown_count>;
template <class M>
using MatrixOf = Matrix<M::unknown_count>;

// A name that is overloaded or a template has no address, but can still be called.
#define INCELL_FUNCTION(name, arguments, ...)                                            \
  template <class M>                                                                     \
  concept can_call_##name =                                                              \
      requires(const M& m, StateOf<M> u, double x, int k, Wave<M::unknown_count> wave) { \
    { m.name arguments } -> std::same_as<__VA_ARGS__>;                                   \
  };                                                                                     \
  template <class M>                                                                     \
  concept has_##name = can_call_##name<M> || requires {                                  \
    &M::name;                                                                            \
  };

#define INCELL_CONSTANT(name)     \
  template <class M>              \
  concept has_##name = requires { \
    &M::name;                     \
  };

INCELL_CONSTANT(name)
INCELL_CONSTANT(summary)
INCELL_CONSTANT(unknowns)
INCELL_CONSTANT(derived)
INCELL_CONSTANT(sets)
INCELL_CONSTANT(conserved)
INCELL_CONSTANT(family)
INCELL_CONSTANT(default_solver)
INCELL_CONSTANT(varying)
INCELL_CONSTANT(picture)
INCELL_CONSTANT(roles)
INCELL_CONSTANT(convex)
INCELL_CONSTANT(former_name)

template <class M>
constexpr int derived_count() {
  if constexpr (has_derived<M>) return std::extent_v<decltype(M::derived)>;
  return 0;
}

INCELL_FUNCTION(matrix, (u), MatrixOf<M>)
INCELL_FUNCTION(flux, (u), StateOf<M>)
INCELL_FUNCTION(nonconservative, (u), MatrixOf<M>)
INCELL_FUNCTION(admissible, (u), Verdict)
INCELL_FUNCTION(derive, (u), Vector<derived_count<M>() == 0 ? 1 : derived_count<M>()>)
INCELL_FUNCTION(from_set, (k, u), StateOf<M>)
INCELL_FUNCTION(eigenvalues, (u), StateOf<M>)
INCELL_FUNCTION(speed_bound, (u), double)
INCELL_FUNCTION(eigenvectors, (u), MatrixOf<M>)
INCELL_FUNCTION(path, (x, u, u), StateOf<M>)
INCELL_FUNCTION(path_integral, (u, u), StateOf<M>)
INCELL_FUNCTION(roe_matrix, (u, u), MatrixOf<M>)
INCELL_FUNCTION(roe_waves, (u, u), RoeWaves<M::unknown_count>)
INCELL_FUNCTION(riemann, (u, u), Solution<M::unknown_count>)
INCELL_FUNCTION(fan, (wave, x), StateOf<M>)
INCELL_FUNCTION(reflect, (u), StateOf<M>)
INCELL_FUNCTION(spreading, (u), StateOf<M>)
INCELL_FUNCTION(to_balance, (u), StateOf<M>)
INCELL_FUNCTION(from_balance, (u), StateOf<M>)
INCELL_FUNCTION(source, (u, x, x), StateOf<M>)
INCELL_FUNCTION(relax, (u, x, x, x), StateOf<M>)
INCELL_FUNCTION(source_is_zero, (), bool)
INCELL_FUNCTION(equilibrium, (u), StateOf<M>)
INCELL_FUNCTION(relaxes_at_once, (), bool)
INCELL_FUNCTION(clean, (u), StateOf<M>)
INCELL_FUNCTION(roe_fluctuations, (u, u), Fluctuations<M::unknown_count>)
INCELL_FUNCTION(quick_roe_fluctuations, (u, u), Fluctuations<M::unknown_count>)
INCELL_FUNCTION(smooth_integral, (u, u), StateOf<M>)
INCELL_FUNCTION(balance_integral, (u, u), StateOf<M>)
INCELL_FUNCTION(hll_fluctuations, (u, u), Fluctuations<M::unknown_count>)
INCELL_FUNCTION(at_boundary, (u, u, GivenEnd{}), StateOf<M>)
INCELL_FUNCTION(cell_state, (u, std::span<const StateOf<M>>()), StateOf<M>)
INCELL_FUNCTION(viscosity, (u), MatrixOf<M>)
INCELL_FUNCTION(dissipation, (u, u), StateOf<M>)

#undef INCELL_FUNCTION
#undef INCELL_CONSTANT

template <class M>
constexpr Variable variable(int index) {
  if constexpr (has_derived<M>) {
    if (index >= M::unknown_count) return M::derived[index - M::unknown_count];
  }
  return M::unknowns[index];
}

/// The index among the unknowns and then the derived variables, or -1.
template <class M>
constexpr int variable_index(std::string_view name) {
  for (int index = 0; index < M::unknown_count + derived_count<M>(); ++index) {
    if (name == variable<M>(index).name) return index;
  }
  return -1;
}

template <class M>
constexpr bool sets_name_variables() {
  if constexpr (has_sets<M>) {
    for (const auto& set : M::sets) {
      for (const char* name : set.entries) {
        if (variable_index<M>(name) < 0) return false;
      }
    }
  }
  return true;
}

template <class Pointer, class Entry>
concept points_to_list_of = std::is_array_v<std::remove_pointer_t<Pointer>> &&
                            std::same_as < std::remove_extent_t<std::remove_pointer_t<Pointer>>,
const Entry > ;

template <class M>
constexpr bool check_declarations() {
#define INCELL_LIST(name, Entry, form)                \
  static_assert(                                      \
      !has_##name<M> ||                               \
          requires {                                  \
            { &M::name } -> points_to_list_of<Entry>; \
          },                                          \
      "InCell: write `static constexpr " form "`")
#define INCELL_VALUE(name, Type, form)                 \
  static_assert(                                       \
      !has_##name<M> ||                                \
          requires {                                   \
            { &M::name } -> std::same_as<Type const*>; \
          },                                           \
      "InCell: write `static constexpr " form "`")
  using Set = typename M::Set;
  static_assert(has_name<M>, "InCell: a model needs `static constexpr auto name = \"...\"`");
  static_assert(has_unknowns<M>, "InCell: a model needs `static constexpr Variable unknowns[]`");
  INCELL_VALUE(name, const char*, "auto name = \"...\"");
  INCELL_VALUE(summary, const char*, "auto summary = \"...\"");
  INCELL_VALUE(family, Family, "Family family{name, text, legs}");
  INCELL_VALUE(default_solver, Solver, "Solver default_solver = Solver::...");
  INCELL_VALUE(picture, Picture, "incell::Picture picture{...}");
  INCELL_VALUE(roles, Roles, "incell::Roles roles{...}");
  INCELL_VALUE(convex, bool, "bool convex = true");
  INCELL_VALUE(former_name, const char*, "auto former_name = \"...\"");
  INCELL_LIST(unknowns, Variable, "Variable unknowns[] = {...}");
  INCELL_LIST(derived, Variable, "Variable derived[] = {...}");
  INCELL_LIST(sets, Set, "Set sets[] = {{...}}");
  INCELL_LIST(conserved, StateOf<M>, "State conserved[] = {{...}}");
#undef INCELL_LIST
#undef INCELL_VALUE
  static_assert(
      !has_varying<M> ||
          requires(const M& m) {
            { m.*M::varying[0] } -> std::same_as<const Parameter&>;
          },
      "InCell: write `static constexpr Parameter MyModel::*varying[] = {...}`");
  static_assert(std::extent_v<decltype(M::unknowns)> == M::unknown_count,
                "InCell: a Model<N> lists N unknowns");
  static_assert(sets_name_variables<M>(),
                "InCell: a set names neither an unknown nor a derived variable");
  return true;
}

template <class M>
constexpr bool check_functions() {
#define INCELL_FORM(name, result, arguments)          \
  static_assert(!has_##name<M> || can_call_##name<M>, \
                "InCell: write `" result " " #name arguments " const`, or rename that member")
  INCELL_FORM(matrix, "Matrix", "(State u)");
  INCELL_FORM(flux, "State", "(State u)");
  INCELL_FORM(nonconservative, "Matrix", "(State u)");
  INCELL_FORM(admissible, "Verdict", "(State u)");
  INCELL_FORM(derive, "Vector<number of derived variables>", "(State u)");
  INCELL_FORM(from_set, "State", "(int set, State values)");
  INCELL_FORM(eigenvalues, "State", "(State u)");
  INCELL_FORM(speed_bound, "double", "(State u)");
  INCELL_FORM(eigenvectors, "Matrix", "(State u)");
  INCELL_FORM(path, "State", "(double s, State left, State right)");
  INCELL_FORM(path_integral, "State", "(State left, State right)");
  INCELL_FORM(roe_matrix, "Matrix", "(State left, State right)");
  INCELL_FORM(roe_waves, "RoeWaves", "(State left, State right)");
  INCELL_FORM(riemann, "Solution", "(State left, State right)");
  INCELL_FORM(fan, "State", "(const Wave& wave, double speed)");
  INCELL_FORM(reflect, "State", "(State u)");
  INCELL_FORM(spreading, "State", "(State u)");
  INCELL_FORM(to_balance, "State", "(State u)");
  INCELL_FORM(from_balance, "State", "(State balance)");
  INCELL_FORM(source, "State", "(State u, double x, double t)");
  INCELL_FORM(relax, "State", "(State u, double x, double t, double dt)");
  INCELL_FORM(source_is_zero, "bool", "()");
  INCELL_FORM(equilibrium, "State", "(State u)");
  INCELL_FORM(relaxes_at_once, "bool", "()");
  INCELL_FORM(clean, "State", "(State u)");
  INCELL_FORM(roe_fluctuations, "Fluctuations", "(State left, State right)");
  INCELL_FORM(quick_roe_fluctuations, "Fluctuations", "(State left, State right)");
  INCELL_FORM(smooth_integral, "State", "(State from, State to)");
  INCELL_FORM(balance_integral, "State", "(State from, State to)");
  INCELL_FORM(hll_fluctuations, "Fluctuations", "(State left, State right)");
  INCELL_FORM(at_boundary, "State", "(State imposed, State inside, GivenEnd end)");
  INCELL_FORM(cell_state, "State", "(State mean, std::span<const State> samples)");
  INCELL_FORM(viscosity, "Matrix", "(State u)");
  INCELL_FORM(dissipation, "State", "(State u, State u_x)");
#undef INCELL_FORM

#define INCELL_NEEDS(name, other) \
  static_assert(!has_##name<M> || has_##other<M>, "InCell: `" #name "` needs `" #other "` too")
  static_assert(has_matrix<M> || has_flux<M>, "InCell: a model needs `matrix` or `flux`");
  INCELL_NEEDS(nonconservative, flux);
  INCELL_NEEDS(derived, derive);
  INCELL_NEEDS(derive, derived);
  INCELL_NEEDS(sets, from_set);
  INCELL_NEEDS(from_set, sets);
  INCELL_NEEDS(eigenvectors, eigenvalues);
  INCELL_NEEDS(path, family);
  INCELL_NEEDS(quick_roe_fluctuations, roe_fluctuations);
  INCELL_NEEDS(fan, riemann);
  INCELL_NEEDS(spreading, reflect);
  INCELL_NEEDS(to_balance, from_balance);
  INCELL_NEEDS(from_balance, to_balance);
  INCELL_NEEDS(balance_integral, from_balance);
  INCELL_NEEDS(relax, source);
  INCELL_NEEDS(dissipation, viscosity);
  INCELL_NEEDS(varying, source);
  INCELL_NEEDS(source_is_zero, source);
  INCELL_NEEDS(relaxes_at_once, equilibrium);
#undef INCELL_NEEDS
  return true;
}

/// C++ cannot list a type's members, so this asks for the likely wrong names one by one.
template <class M>
constexpr bool check_spelling() {
#define INCELL_MEANT(wrong, right)                \
  static_assert(                                  \
      has_##right<M> || !requires { &M::wrong; }, \
      "InCell: `" #wrong "` is never used; did you mean `" #right "`?")
  INCELL_MEANT(description, summary);
  INCELL_MEANT(variables, unknowns);
  INCELL_MEANT(conservative, conserved);
  INCELL_MEANT(paths, family);
  INCELL_MEANT(families, family);
  INCELL_MEANT(solver, default_solver);
  INCELL_MEANT(jacobian, matrix);
  INCELL_MEANT(fluxes, flux);
  INCELL_MEANT(non_conservative, nonconservative);
  INCELL_MEANT(nonconservative_matrix, nonconservative);
  INCELL_MEANT(admissable, admissible);
  INCELL_MEANT(admisible, admissible);
  INCELL_MEANT(is_admissible, admissible);
  INCELL_MEANT(eigenvalue, eigenvalues);
  INCELL_MEANT(eigen_values, eigenvalues);
  INCELL_MEANT(eigenvals, eigenvalues);
  INCELL_MEANT(eigenvector, eigenvectors);
  INCELL_MEANT(eigen_vectors, eigenvectors);
  INCELL_MEANT(eigensystem, eigenvectors);
  INCELL_MEANT(path_point, path);
  INCELL_MEANT(pathintegral, path_integral);
  INCELL_MEANT(pathIntegral, path_integral);
  INCELL_MEANT(path_integrals, path_integral);
  INCELL_MEANT(roematrix, roe_matrix);
  INCELL_MEANT(roeMatrix, roe_matrix);
  INCELL_MEANT(roe_wave, roe_waves);
  INCELL_MEANT(roeWaves, roe_waves);
  INCELL_MEANT(reimann, riemann);
  INCELL_MEANT(rieman, riemann);
  INCELL_MEANT(exact_riemann, riemann);
  INCELL_MEANT(riemann_solver, riemann);
  INCELL_MEANT(fan_state, fan);
  INCELL_MEANT(reflection, reflect);
  INCELL_MEANT(sources, source);
  INCELL_MEANT(source_term, source);
  INCELL_MEANT(has_source, source_is_zero);
  INCELL_MEANT(cleanup, clean);
  INCELL_MEANT(clean_up, clean);
#undef INCELL_MEANT
  return true;
}

}  // namespace incell::detail
