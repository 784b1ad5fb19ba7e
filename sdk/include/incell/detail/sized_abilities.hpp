// The abilities of a SizedModel, as incell/abi.h describes them.
#pragma once

#include <algorithm>
#include <stdexcept>

#include "incell/detail/instance.hpp"
#include "incell/sized_model.hpp"

namespace incell::detail {

#define INCELL_HAS(member) (requires { &M::member; })

template <class M>
class SizedInstance final : public AnyInstance {
  using State = SizedModel::State;
  using Self = const SizedInstance;
  using In = IncellInput;
  using Out = IncellOutput;

 public:
  SizedInstance() : variables(model.unknowns()), size(static_cast<int>(variables.size())) {
    if constexpr (INCELL_HAS(derived)) {
      for (SizedVariable& one : model.derived()) variables.push_back(std::move(one));
    }
  }

  int index_of(std::string_view name) const {
    const auto found = std::find_if(variables.begin(), variables.end(),
                                    [&](const SizedVariable& one) { return one.name == name; });
    return found != variables.end() ? static_cast<int>(found - variables.begin()) : -1;
  }

  void matrix(const double* u, double* a) const override { write(model.matrix(load(u)), a); }

  Ability find(std::string_view name) const override {
    if constexpr (INCELL_HAS(source_is_zero)) {
      if ((name == "source" || name == "relax") && model.source_is_zero()) return {};
    }
#define INCELL_OFFER(ability, Signature, condition, is_generated)         \
  if constexpr (condition) {                                              \
    if (name == #ability) return offer<Signature, ability>(is_generated); \
  }
    INCELL_OFFER(flux, IncellStateMap, INCELL_HAS(flux), false)
    INCELL_OFFER(nonconservative, IncellStateMap, INCELL_HAS(nonconservative), false)
    INCELL_OFFER(reflect, IncellStateMap, INCELL_HAS(reflect), false)
    INCELL_OFFER(admissible, IncellAdmissible, INCELL_HAS(admissible), false)
    INCELL_OFFER(from_set, IncellFromSet, INCELL_HAS(from_set), false)
    INCELL_OFFER(picture, IncellGetPicture, INCELL_HAS(picture), false)
    INCELL_OFFER(derive, IncellBlockMap, INCELL_HAS(derive), false)
    INCELL_OFFER(eigenvalues, IncellBlockMap, INCELL_HAS(eigenvalues), false)
    INCELL_OFFER(to_balance, IncellBlockMap, INCELL_HAS(to_balance), false)
    INCELL_OFFER(from_balance, IncellBlockMap, INCELL_HAS(from_balance), false)
    INCELL_OFFER(source, IncellSource, INCELL_HAS(source), false)
    INCELL_OFFER(relax, IncellRelax, INCELL_HAS(relax), false)
    INCELL_OFFER(survey, IncellSurvey, INCELL_HAS(speed_bound), true)
    INCELL_OFFER(smooth_integral, IncellBlockPairMap, INCELL_HAS(flux), true)
    INCELL_OFFER(product, IncellBlockPairMap, true, true)
#undef INCELL_OFFER
    return {};
  }

  M model{};
  SizedModel::Variables variables;  ///< the unknowns, then the derived variables
  int size;

 private:
  State load(const double* u) const { return State(u, static_cast<std::size_t>(size)); }
  State load(const auto& block, std::int64_t j) const {
    State u(static_cast<std::size_t>(size));
    for (int k = 0; k < size; ++k) u[k] = block.data[k * block.stride + j];
    return u;
  }
  static void store(Out block, std::int64_t j, const State& values, int count) {
    if (values.size() != static_cast<std::size_t>(count)) {
      throw std::length_error("it gives " + std::to_string(values.size()) + " values in place of " +
                              std::to_string(count));
    }
    for (int k = 0; k < count; ++k) block.data[k * block.stride + j] = values[k];
  }
  void store(Out block, std::int64_t j, const State& u) const { store(block, j, u, size); }

  void for_each_entry(const SparseMatrix& a, const auto& visit) const {
    for (const SparseMatrix::Entry& entry : a.entries()) {
      if (std::min(entry.row, entry.column) < 0 || std::max(entry.row, entry.column) >= size) {
        throw std::out_of_range("an entry lies outside the matrix");
      }
      visit(entry.row, entry.column, entry.value);
    }
  }
  void write(const SparseMatrix& a, double* result) const {
    std::fill_n(result, size * size, 0.0);
    for_each_entry(a, [&](int i, int k, double value) { result[i * size + k] += value; });
  }
  State plus_product(State sum, const SparseMatrix& a, const State& du) const {
    if (sum.size() != du.size()) throw std::length_error("the flux has the wrong size");
    for_each_entry(a, [&](int i, int k, double value) { sum[i] += value * du[k]; });
    return sum;
  }

  static void flux(Self& self, const double* u, double* result) {
    self.store({result, 1}, 0, self.model.flux(self.load(u)));
  }
  static void nonconservative(Self& self, const double* u, double* result) {
    self.write(self.model.nonconservative(self.load(u)), result);
  }
  static void reflect(Self& self, const double* u, double* result) {
    self.store({result, 1}, 0, self.model.reflect(self.load(u)));
  }
  static void from_set(Self& self, std::int32_t set, const double* values, double* u) {
    self.store({u, 1}, 0, self.model.from_set(set, self.load(values)));
  }
  static void admissible(Self& self, const double* u, const char** rule, std::int32_t* variable) {
    const Verdict verdict = self.model.admissible(self.load(u));
    *rule = nullptr, *variable = -1;
    if (verdict.holds) return;
    const std::string_view text = *rule = verdict.rule;
    *variable = self.index_of(text.substr(0, text.find(" must")));
  }
  static void picture(Self& self, IncellPicture* result) {
    static_assert(M::picture.diagnostics[0].name == nullptr,
                  "InCell: the picture of a SizedModel has no diagnostics");
    *result = {};
    result->x_units = M::picture.x_units;
    result->ground = self.index_of(M::picture.ground);
    for (const Picture::Layer& layer : M::picture.layers) {
      if (layer.level.empty()) break;
      result->levels[result->layer_count] = self.index_of(layer.level);
      result->thicknesses[result->layer_count++] = self.index_of(layer.thickness);
    }
  }

  static void derive(Self& self, std::int64_t count, In u, Out result) {
    const int derived = static_cast<int>(self.variables.size()) - self.size;
    for (std::int64_t j = 0; j < count; ++j) {
      store(result, j, self.model.derive(self.load(u, j)), derived);
    }
  }
  static void eigenvalues(Self& self, std::int64_t count, In u, Out result) {
    for (std::int64_t j = 0; j < count; ++j) {
      State values = self.model.eigenvalues(self.load(u, j));
      if (!std::isfinite(values.sum())) values = not_a_number;
      if (!std::is_sorted(begin(values), end(values))) std::sort(begin(values), end(values));
      self.store(result, j, values);
    }
  }
  static void to_balance(Self& self, std::int64_t count, In u, Out result) {
    for (std::int64_t j = 0; j < count; ++j) {
      self.store(result, j, self.model.to_balance(self.load(u, j)));
    }
  }
  static void from_balance(Self& self, std::int64_t count, In balance, Out result) {
    for (std::int64_t j = 0; j < count; ++j) {
      self.store(result, j, self.model.from_balance(self.load(balance, j)));
    }
  }
  static void source(Self& self, std::int64_t count, In u, const double* x, double t, Out result,
                     In /*parameters*/) {
    for (std::int64_t j = 0; j < count; ++j) {
      self.store(result, j, self.model.source(self.load(u, j), x[j], t));
    }
  }
  static void relax(Self& self, std::int64_t count, Out u, const double* x, double t,
                    const double* dt, In /*parameters*/) {
    for (std::int64_t j = 0; j < count; ++j) {
      self.store(u, j, self.model.relax(self.load(u, j), x[j], t, dt[j]));
    }
  }
  static void survey(Self& self, std::int64_t count, Out states, double* fastest) {
    for (std::int64_t j = 0; j < count; ++j) {
      const State u = self.load(states, j);
      fastest[j] = self.model.speed_bound(u) + 0 * u.sum();
      if constexpr (INCELL_HAS(admissible)) {
        if (!self.model.admissible(u).holds) fastest[j] = not_a_number;
      }
    }
  }
  static void product(Self& self, std::int64_t count, In u, In du, Out result) {
    for (std::int64_t j = 0; j < count; ++j) {
      const State change = self.load(du, j);
      self.store(
          result, j,
          self.plus_product(State(change.size()), self.model.matrix(self.load(u, j)), change));
    }
  }
  static void smooth_integral(Self& self, std::int64_t count, In from, In to, Out result) {
    for (std::int64_t j = 0; j < count; ++j) {
      const State first = self.load(from, j), last = self.load(to, j);
      State integral = self.model.flux(last) - self.model.flux(first);
      if constexpr (INCELL_HAS(nonconservative)) {
        const SparseMatrix middle = self.model.nonconservative(0.5 * (first + last));
        integral = self.plus_product(std::move(integral), middle, last - first);
      }
      self.store(result, j, integral);
    }
  }
};

#undef INCELL_HAS

}  // namespace incell::detail
