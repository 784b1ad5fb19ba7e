// The table that a plugin exports, made from its models' declarations.
#pragma once

#include <stdexcept>
#include <vector>

#include "incell/detail/block_abilities.hpp"
#include "incell/detail/data_abilities.hpp"
#include "incell/detail/junction.hpp"
#include "incell/detail/picture.hpp"
#include "incell/detail/plane.hpp"
#include "incell/detail/point_abilities.hpp"
#include "incell/detail/roles.hpp"

namespace incell::detail {

template <class M>
struct CompleteInstance final : Instance<M> {
  static_assert(check_spelling<M>() && check_declarations<M>() && check_functions<M>());

  static AnyInstance* make() { return new CompleteInstance; }
  CompleteInstance() {
    if constexpr (has_roe_waves<M>) this->standing = standing_fields(this->model);
  }

  Ability find(std::string_view name) const override {
    if constexpr (requires { M::junction.functions; }) {
      if (name == "junction") return JunctionAbility<M>::find();
    }
    if constexpr (has_picture<M>) {
      if (const Ability drawing = PictureAbilities<M>::find(name); drawing.function) return drawing;
    }
    if constexpr (has_relaxes_at_once<M>) {
      const bool is_of_equilibrium = name == "equilibrium" || name == "riemann" || name == "fan";
      if (is_of_equilibrium && !this->model.relaxes_at_once()) return {};
    }
    if constexpr (has_streams<M> || has_vectors<M>) {
      if (name.starts_with("plane")) return PlaneAbilities<M>::find(name);
    }
    if (const Ability of_data = DataAbilities<M>::find(name); of_data.function) return of_data;
    const Ability ability = PointAbilities<M>::find(name);
    return ability.function != nullptr ? ability : BlockAbilities<M>::find(*this, name);
  }
  void matrix(const double* u, double* a) const override {
    PointAbilities<M>::write(careful_matrix(this->model, PointAbilities<M>::read(u)), a);
  }
};

/// `M` and `Others` are the same equations under different families of paths. M declares them.
template <class M, class... Others>
class Table {
  static_assert((
                    requires { M::unknown_count; } && ... && requires { Others::unknown_count; }),
                "InCell: a model derives publicly from incell::Model<N>");
  static_assert(sizeof...(Others) == 0 || (has_family<M> && ... && has_family<Others>),
                "InCell: each of several models in a plugin needs its own `family`");
  static_assert(((&Others::unknowns == &M::unknowns) && ...),
                "InCell: the models of one plugin derive from one struct that lists the unknowns");
  // This completes the type, so that its checks come before any other error.
  static_assert(std::is_base_of_v<AnyInstance, CompleteInstance<M>>);
  static constexpr int size = M::unknown_count;

 public:
  static const IncellPlugin* get() noexcept {
    try {
      return &instance().plugin_;
    } catch (...) {
      return nullptr;
    }
  }

 private:
  static const Table& instance() {
    static const Table table;
    return table;
  }

  Table() {
    declare_variables();
    declare_conserved();
    if constexpr (has_family<M>) {
      paths_ = {{M::family.name, M::family.text, M::family.legs},
                {Others::family.name, Others::family.text, Others::family.legs}...};
    }
    ParameterReader reader(nullptr, 0);
    [[maybe_unused]] const M model{};
    parameters_ = reader.declared;
    if constexpr (has_varying<M>) {
      for (const auto member : M::varying) {
        for (std::size_t p = 0; p < parameters_.size(); ++p) {
          if (reader.members[p] == &(model.*member)) parameters_[p].flags |= INCELL_MAY_VARY;
        }
      }
    }

    plugin_.version = INCELL_ABI_VERSION, plugin_.size = sizeof(IncellPlugin);
    plugin_.name = M::name;
    if constexpr (has_summary<M>) plugin_.summary = M::summary;
    if constexpr (has_default_solver<M>) {
      constexpr const char* names[] = {"roe", "godunov", "hll"};
      plugin_.default_solver = names[static_cast<int>(M::default_solver)];
    }
    plugin_.unknown_count = size;
    plugin_.variables = variables_.data(), plugin_.variable_count = count(variables_);
    plugin_.sets = sets_.data(), plugin_.set_count = count(sets_) / size;
    plugin_.parameters = parameters_.data(), plugin_.parameter_count = count(parameters_);
    plugin_.paths = paths_.data(), plugin_.path_count = count(paths_);
    plugin_.conserved = conserved_.data(), plugin_.conserved_count = count(conserved_) / size;
    plugin_.create = create;
    plugin_.destroy = [](void* self) { delete static_cast<AnyInstance*>(self); };
    plugin_.last_error = []() -> const char* { return last_error; };
    plugin_.matrix = Guarded<matrix>::call;
    plugin_.find = find;
    plugin_.flags = has_viscosity<M> ? INCELL_HAS_VISCOSITY : 0U;
    if constexpr (has_convex<M>) plugin_.flags |= M::convex ? INCELL_IS_CONVEX : 0U;
    if constexpr (has_former_name<M>) plugin_.former_name = M::former_name;
    if constexpr (requires { typename M::OnFlatBed; }) {
      plugin_.on_flat_bed = Table<typename M::OnFlatBed>::get;
    }
  }

  static std::int32_t count(const auto& list) { return static_cast<std::int32_t>(list.size()); }

  void declare_variables() {
    for (int index = 0; index < size + derived_count<M>(); ++index) {
      const Variable one = variable<M>(index);
      variables_.push_back({one.name, one.text, one.units,
                            one.motion == Motion::steady ? INCELL_VARIABLE_STEADY : 0U});
    }
    if constexpr (has_roles<M>) {
      constexpr auto unknown = [](const char* name) {
        return variable_index<M>(name) < size ? variable_index<M>(name) : -1;
      };
      static_assert(names_unknowns(M::roles, unknown), "InCell: `roles` may name only unknowns");
      for (int k = 0; k < size; ++k) variables_[k].flags |= role_flags(M::roles, k, unknown);
    }
    if constexpr (has_sets<M>) {
      for (const auto& set : M::sets) {
        for (const char* name : set.entries) sets_.push_back(variable_index<M>(name));
      }
    }
  }

  void declare_conserved() {
    if constexpr (has_conserved<M>) {
      for (const StateOf<M>& weights : M::conserved) {
        for (const double weight : weights.entries) conserved_.push_back(weight);
      }
    } else if constexpr (!has_remainder<M>) {
      for (const int place : Moving<M>::places.entries) {
        for (int k = 0; k < size; ++k) conserved_.push_back(k == place ? 1 : 0);
      }
    }
  }

  static std::int32_t create(const IncellSetup* setup, void** model) noexcept {
    try {
      constexpr AnyInstance* (*makers[])() = {CompleteInstance<M>::make,
                                              CompleteInstance<Others>::make...};
      if (setup->path < 0 || setup->path > static_cast<int>(sizeof...(Others))) {
        throw std::out_of_range("the model has no such family of paths");
      }
      const std::size_t expected = instance().parameters_.size();
      ParameterReader reader(setup->parameters, expected);
      AnyInstance* made = makers[setup->path]();
      if (reader.declared.size() != expected) {
        delete made;
        throw std::logic_error("every family of paths must have the same parameters");
      }
      made->width = setup->vector_width;
      made->parameters_vary = setup->parameters_vary != 0;
      *model = made;
      return INCELL_OK;
    } catch (...) {
      return record_exception();
    }
  }

  static void matrix(const AnyInstance& self, const double* u, double* a) { self.matrix(u, a); }

  static IncellFunction find(void* model, const char* name, std::int32_t* generated) noexcept {
    const Ability ability = static_cast<AnyInstance*>(model)->find(name);
    if (generated != nullptr) *generated = ability.is_generated ? 1 : 0;
    return ability.function;
  }

  std::vector<IncellVariable> variables_;
  std::vector<std::int32_t> sets_;
  std::vector<IncellParameter> parameters_;
  std::vector<IncellPath> paths_;
  std::vector<double> conserved_;
  IncellPlugin plugin_{};
};

}  // namespace incell::detail
