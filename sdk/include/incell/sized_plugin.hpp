// All that the source of a SizedModel needs to include.
#pragma once

#include <map>
#include <mutex>

#include "incell/detail/sized_abilities.hpp"

#ifdef __FAST_MATH__
#error "InCell: -ffast-math and -Ofast break the checks for NaN; build the plugin without them"
#endif

namespace incell::detail {

#define INCELL_HAS(member) (requires { &M::member; })

/// The table of a SizedModel at one value of its Size.
template <class M>
class SizedTable {
  static_assert(INCELL_HAS(name) && INCELL_HAS(unknowns) && INCELL_HAS(matrix),
                "InCell: a SizedModel needs `name`, `unknowns` and `matrix`");
  static_assert(INCELL_HAS(flux) || !INCELL_HAS(nonconservative),
                "InCell: `nonconservative` needs `flux` too");
  static_assert(!(INCELL_HAS(family) || INCELL_HAS(path) || INCELL_HAS(path_integral) ||
                  INCELL_HAS(roe_waves) || INCELL_HAS(roe_matrix) || INCELL_HAS(riemann) ||
                  INCELL_HAS(eigenvectors) || INCELL_HAS(hll_fluctuations) ||
                  INCELL_HAS(roe_fluctuations) || INCELL_HAS(viscosity) || INCELL_HAS(varying) ||
                  INCELL_HAS(clean) || INCELL_HAS(at_boundary) || INCELL_HAS(cell_state) ||
                  INCELL_HAS(default_solver) || INCELL_HAS(equilibrium) || INCELL_HAS(roles)),
                "InCell: this SizedModel has a member that only a Model<N> may have");

 public:
  /// Null for the default.
  static const IncellPlugin* get(const std::int32_t* value = nullptr) noexcept {
    static std::mutex guard;
    static std::map<std::vector<double>, SizedTable> tables;
    try {
      const std::scoped_lock lock(guard);
      std::vector<double> values;
      for (const IncellParameter& one : declared_parameters()) {
        const bool is_given = value != nullptr && (one.flags & INCELL_SETS_SIZE) != 0;
        values.push_back(is_given ? *value : one.default_value);
      }
      return &tables.try_emplace(values, values).first->second.plugin_;
    } catch (...) {
      return nullptr;
    }
  }

  explicit SizedTable(const std::vector<double>& values)
      : parameters_(declared_parameters()), sample_(made(values.data(), values.size())) {
    const int size = plugin_.unknown_count = sample_.size;
    declare_variables();
    if constexpr (INCELL_HAS(sets)) {
      for (const SizedModel::Set& set : sample_.model.sets()) {
        for (const std::string& name : set) sets_.push_back(sample_.index_of(name));
        sets_.resize(static_cast<std::size_t>(++plugin_.set_count) * size, -1);
      }
    }
    if constexpr (INCELL_HAS(conserved)) {
      for (const SizedModel::State& weights : sample_.model.conserved()) {
        conserved_.insert(conserved_.end(), begin(weights), end(weights));
        conserved_.resize(static_cast<std::size_t>(++plugin_.conserved_count) * size);
      }
    } else if constexpr (INCELL_HAS(flux) && !INCELL_HAS(nonconservative)) {
      for (int k = 0; k < size; ++k) {
        if (sample_.variables[k].motion == Motion::steady) continue;
        for (int i = 0; i < size; ++i) conserved_.push_back(i == k ? 1 : 0);
        ++plugin_.conserved_count;
      }
    }

    plugin_.version = INCELL_ABI_VERSION, plugin_.size = sizeof(IncellPlugin);
    plugin_.name = M::name;
    if constexpr (INCELL_HAS(summary)) plugin_.summary = M::summary;
    plugin_.variables = variables_.data();
    plugin_.variable_count = static_cast<std::int32_t>(variables_.size());
    plugin_.parameters = parameters_.data();
    plugin_.parameter_count = static_cast<std::int32_t>(parameters_.size());
    plugin_.sets = sets_.data(), plugin_.conserved = conserved_.data();
    plugin_.create = create;
    plugin_.destroy = [](void* self) { delete static_cast<AnyInstance*>(self); };
    plugin_.last_error = []() -> const char* { return last_error; };
    plugin_.matrix = Guarded<matrix>::call;
    plugin_.find = find;
    plugin_.resized = [](std::int32_t value) { return get(&value); };
  }

 private:
  static std::vector<IncellParameter> declared_parameters() {
    ParameterReader reader(nullptr, 0);
    [[maybe_unused]] const M model{};
    return reader.declared;
  }
  static SizedInstance<M> made(const double* values, std::size_t count) {
    ParameterReader reader(values, count);
    return {};
  }

  void declare_variables() {
    for (const SizedVariable& one : sample_.variables) {
      std::uint64_t flags = (one.motion == Motion::steady ? INCELL_VARIABLE_STEADY : 0U) |
                            (one.is_positive ? INCELL_VARIABLE_POSITIVE : 0U) |
                            (one.is_bed ? INCELL_VARIABLE_BED : 0U) |
                            (one.is_optional ? INCELL_VARIABLE_OPTIONAL : 0U);
      if (!one.mass.empty()) {
        // The engine refuses a mass that is no unknown.
        const int mass = sample_.index_of(one.mass);
        flags |= INCELL_VARIABLE_MOMENTUM_OF(mass >= 0 ? mass : sample_.size);
      }
      variables_.push_back({one.name.c_str(), one.text.c_str(), one.units.c_str(), flags});
    }
  }

  static std::int32_t create(const IncellSetup* setup, void** model) noexcept {
    try {
      AnyInstance* instance =
          new SizedInstance<M>(made(setup->parameters, declared_parameters().size()));
      *model = instance;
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

  std::vector<IncellParameter> parameters_;
  SizedInstance<M> sample_;  ///< owns the variables' names
  std::vector<IncellVariable> variables_;
  std::vector<std::int32_t> sets_;
  std::vector<double> conserved_;
  IncellPlugin plugin_{};
};

#undef INCELL_HAS

}  // namespace incell::detail

/// Exports a SizedModel.
#define INCELL_SIZED_PLUGIN(Model)                   \
  extern "C" const IncellPlugin* incell_plugin() {   \
    return incell::detail::SizedTable<Model>::get(); \
  }
