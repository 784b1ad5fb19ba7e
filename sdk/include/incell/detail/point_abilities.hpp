// The abilities on single states, as incell/abi.h describes them.
#pragma once

#include "incell/detail/instance.hpp"
#include "incell/detail/quadrature.hpp"

namespace incell::detail {

template <class M>
struct PointAbilities {
  static constexpr int size = M::unknown_count;
  using Self = const Instance<M>;
  using State = StateOf<M>;

  static State read(const double* values) {
    State u;
    for (int k = 0; k < size; ++k) u[k] = values[k];
    return u;
  }
  static void write(const State& u, double* result) {
    for (int k = 0; k < size; ++k) result[k] = u[k];
  }
  static void write(const MatrixOf<M>& a, double* result) {
    for (int k = 0; k < size; ++k) write(a[k], result + k * size);
  }

  static void flux(Self& self, const double* u, double* result) {
    write(self.model.flux(read(u)), result);
  }
  static void nonconservative(Self& self, const double* u, double* result) {
    write(self.model.nonconservative(read(u)), result);
  }
  static void viscosity(Self& self, const double* u, double* result) {
    write(self.model.viscosity(read(u)), result);
  }
  static void dissipation(Self& self, const double* u, const double* u_x, double* result) {
    write(self.model.dissipation(read(u), read(u_x)), result);
  }
  static void reflect(Self& self, const double* u, double* result) {
    write(self.model.reflect(read(u)), result);
  }
  static void from_set(Self& self, std::int32_t set, const double* values, double* u) {
    write(self.model.from_set(set, read(values)), u);
  }
  static void cell_state(Self& self, std::int64_t count, const double* samples, double* mean) {
    std::vector<State> states(static_cast<std::size_t>(count));
    for (std::size_t j = 0; j < states.size(); ++j) states[j] = read(samples + j * size);
    write(self.model.cell_state(read(mean), states), mean);
  }
  static void at_boundary(Self& self, std::int32_t inward, const std::uint8_t* given,
                          const double* inside, double* imposed) {
    const GivenEnd end{static_cast<double>(inward), given, size + derived_count<M>()};
    write(self.model.at_boundary(read(imposed), read(inside), end), imposed);
  }
  static void set_scales(Instance<M>& self, const double* scales) {
    static_cast<Model<size>&>(self.model).scales = read(scales);
  }

  static void admissible(Self& self, const double* u, const char** rule, std::int32_t* variable) {
    const Verdict verdict = self.model.admissible(read(u));
    *rule = nullptr, *variable = -1;
    if (verdict.holds) return;
    const std::string_view text = *rule = verdict.rule;
    *variable = variable_index<M>(text.substr(0, text.find(" must")));
  }

  static void eigensystem(Self& self, const double* u, double* values, double* vectors) {
    State speeds = self.model.eigenvalues(read(u));
    MatrixOf<M> directions = self.model.eigenvectors(read(u));
    sort(speeds, directions);
    write(speeds, values), write(directions, vectors);
  }

  static void path(Self& self, double s, const double* left, const double* right, double* u) {
    write(path_point(self.model, s, read(left), read(right)), u);
  }
  static void path_integral(Self& self, const double* left, const double* right, double* result) {
    write(self.model.path_integral(read(left), read(right)), result);
  }
  static void roe_matrix(Self& self, const double* left, const double* right, double* result) {
    write(self.model.roe_matrix(read(left), read(right)), result);
  }
  static void roe_waves(Self& self, const double* left, const double* right, double* speeds,
                        double* jumps) {
    RoeWaves<size> waves = self.model.roe_waves(read(left), read(right));
    sort(waves.speeds, waves.jumps);
    write(waves.speeds, speeds), write(waves.jumps, jumps);
  }

  static void riemann(Self& self, const double* left, const double* right, IncellWave* waves,
                      std::int32_t* count, std::int32_t* outcome) {
    const Solution<size> solution = self.model.riemann(read(left), read(right));
    *outcome = static_cast<std::int32_t>(solution.outcome());
    *count = 0;
    for (const Wave<size>& wave : solution) {
      IncellWave& copy = waves[(*count)++];
      copy.family = wave.family, copy.kind = static_cast<std::int32_t>(wave.kind);
      copy.left_speed = wave.left_speed, copy.right_speed = wave.right_speed;
      write(wave.left, copy.left), write(wave.right, copy.right);
    }
  }
  static void fan(Self& self, const IncellWave* given, double speed, double* u) {
    const Wave<size> wave{given->family,      WaveKind::fan,     given->left_speed,
                          given->right_speed, read(given->left), read(given->right)};
    if (speed <= wave.left_speed) return write(wave.left, u);
    write(speed >= wave.right_speed ? wave.right : self.model.fan(wave, speed), u);
  }

  /// Unlike the names in check_spelling, these may be helpers of the model's other members.
  static void unused_member(Self&, const char** member, const char** meant) {
    *member = *meant = nullptr;
#define INCELL_PERHAPS(wrong, right)                          \
  if constexpr (!has_##right<M> && requires { &M::wrong; }) { \
    *member = #wrong, *meant = #right;                        \
  }
    INCELL_PERHAPS(rhs, source)
    INCELL_PERHAPS(RHS, source)
    INCELL_PERHAPS(right_hand_side, source)
    INCELL_PERHAPS(src, source)
    INCELL_PERHAPS(Source, source)
    INCELL_PERHAPS(source_terms, source)
    INCELL_PERHAPS(sourceTerm, source)
    INCELL_PERHAPS(forcing, source)
    INCELL_PERHAPS(reaction, source)
    INCELL_PERHAPS(valid, admissible)
    INCELL_PERHAPS(is_valid, admissible)
    INCELL_PERHAPS(is_physical, admissible)
    INCELL_PERHAPS(max_speed, speed_bound)
    INCELL_PERHAPS(max_wave_speed, speed_bound)
    INCELL_PERHAPS(mirror, reflect)
    if constexpr (!has_matrix<M>) {
      INCELL_PERHAPS(ncp, nonconservative)
      INCELL_PERHAPS(noncons, nonconservative)
      INCELL_PERHAPS(nonConservative, nonconservative)
      INCELL_PERHAPS(nonconservative_product, nonconservative)
      INCELL_PERHAPS(nonconservative_terms, nonconservative)
    }
#undef INCELL_PERHAPS
    if constexpr (has_viscosity<M> && !has_dissipation<M> && requires { &M::heating; }) {
      *member = "heating", *meant = "State dissipation(State u, State u_x) const";
    }
  }

  static Ability find(std::string_view name) {
#define INCELL_OFFER(ability, Signature, condition)           \
  if constexpr (condition) {                                  \
    if (name == #ability) return offer<Signature, ability>(); \
  }
    INCELL_OFFER(flux, IncellStateMap, has_flux<M>)
    INCELL_OFFER(nonconservative, IncellStateMap, has_nonconservative<M>)
    INCELL_OFFER(viscosity, IncellStateMap, has_viscosity<M>)
    INCELL_OFFER(dissipation, IncellPairMap, has_dissipation<M>)
    INCELL_OFFER(reflect, IncellStateMap, has_reflect<M>)
    INCELL_OFFER(from_set, IncellFromSet, has_from_set<M>)
    INCELL_OFFER(cell_state, IncellCellState, has_cell_state<M>)
    INCELL_OFFER(at_boundary, IncellAtBoundary, has_at_boundary<M>)
    INCELL_OFFER(admissible, IncellAdmissible, has_admissible<M>)
    INCELL_OFFER(eigensystem, IncellEigensystem, has_eigenvectors<M>)
    INCELL_OFFER(path, IncellPathPoint, has_path<M>)
    INCELL_OFFER(path_integral, IncellPairMap, has_path_integral<M>)
    INCELL_OFFER(roe_matrix, IncellPairMap, has_roe_matrix<M>)
    INCELL_OFFER(roe_waves, IncellRoeWaves, has_roe_waves<M>)
    INCELL_OFFER(riemann, IncellRiemann, has_riemann<M>)
    INCELL_OFFER(fan, IncellFanState, has_fan<M>)
    INCELL_OFFER(unused_member, IncellUnusedMember, true)
#undef INCELL_OFFER
    return name == "set_scales" ? offer<IncellSetScales, set_scales>(true) : Ability{};
  }
};

}  // namespace incell::detail
