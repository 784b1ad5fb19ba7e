// The abilities "picture" and "diagnose", as incell/abi.h describes them.
#pragma once

#include "incell/detail/point_abilities.hpp"

namespace incell::detail {

template <class M>
struct PictureAbilities {
  static constexpr int layers = [] {
    int count = 0;
    for (const Picture::Layer& layer : M::picture.layers) count += layer.level.empty() ? 0 : 1;
    return count;
  }();
  static constexpr int diagnostics = [] {
    int count = 0;
    for (const Picture::Diagnostic& one : M::picture.diagnostics) count += one.name ? 1 : 0;
    return count;
  }();

  static constexpr bool names_variables() {
    bool holds = M::picture.ground.empty() || variable_index<M>(M::picture.ground) >= 0;
    for (int k = 0; k < layers; ++k) {
      holds = holds && variable_index<M>(M::picture.layers[k].level) >= 0 &&
              variable_index<M>(M::picture.layers[k].thickness) >= 0;
    }
    return holds;
  }

  static void picture(const Instance<M>& /*self*/, IncellPicture* result) {
    static_assert(names_variables(),
                  "InCell: the picture names neither an unknown nor a derived variable");
    *result = {};
    result->x_units = M::picture.x_units;
    result->ground = variable_index<M>(M::picture.ground);
    result->layer_count = layers, result->diagnostic_count = diagnostics;
    for (int k = 0; k < layers; ++k) {
      result->levels[k] = variable_index<M>(M::picture.layers[k].level);
      result->thicknesses[k] = variable_index<M>(M::picture.layers[k].thickness);
    }
    for (int k = 0; k < diagnostics; ++k) {
      const Picture::Diagnostic& one = M::picture.diagnostics[k];
      result->diagnostics[k] = {one.name, one.text, one.units, 0};
    }
  }

  static void diagnose(const Instance<M>& self, const double* u, double* result) {
    static_assert(
        requires(StateOf<M> state) {
          { self.model.diagnose(state) } -> std::same_as<Vector<diagnostics>>;
        },
        "InCell: K diagnostics need `Vector<K> diagnose(State u) const`");
    const Vector<diagnostics> values = self.model.diagnose(PointAbilities<M>::read(u));
    for (int k = 0; k < diagnostics; ++k) result[k] = values[k];
  }

  static Ability find(std::string_view name) {
    if constexpr (diagnostics > 0) {
      if (name == "diagnose") return offer<IncellStateMap, diagnose>();
    }
    return name == "picture" ? offer<IncellGetPicture, picture>() : Ability{};
  }
};

}  // namespace incell::detail
