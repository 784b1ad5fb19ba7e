#include "problem/local_parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/row_buffer.hpp"

namespace incell::engine {
namespace {

/// A parameter's formula, with its values at the cells' centres kept, since each step asks for
/// them.
class ParameterField {
 public:
  ParameterField(const GivenValue& given, const ParameterInfo& info, const Mesh& mesh)
      : formula_(given.formula), info_(info), mesh_(mesh) {
    // A larger mesh is only sampled, so that each rank's memory does not grow with all of it.
    constexpr Index most_kept = Index{1} << 20;
    if (mesh.has_equal_cells()) mesh_.cells = std::min(mesh.cells, most_kept);
    dx_ = mesh_.dx();
    for (Index cell = 0; cell < mesh_.cells; ++cell) {
      const double value = formula_(centre(cell), 0);
      if (!allows(value)) {
        throw given.place.error(fmt::format(
            "is {:.6g} at x = {:.6g}, outside its range; `engine models NAME` shows that range",
            value, centre(cell)));
      }
      at_centres_.push_back(value);
    }
  }

  /// Beyond the domain, the value at its end. NaN where the formula leaves the range.
  double operator()(double x) const {
    const double inside = x > mesh_.x_min ? std::min(x, mesh_.x_max) : mesh_.x_min;
    const Index cell = std::min(static_cast<Index>(mesh_.place(inside)), mesh_.cells - 1);
    if (x == centre(cell) || x != inside) return at_centres_[cell];
    double value = 0;
    formula_.evaluate(1, &x, 0, {}, &value);
    return allows(value) ? value : std::numeric_limits<double>::quiet_NaN();
  }

 private:
  double centre(Index cell) const {
    return mesh_.edges ? mesh_.centre(cell) : mesh_.x_min + (static_cast<double>(cell) + 0.5) * dx_;
  }
  bool allows(double value) const {
    return std::isfinite(value) &&
           (info_.excludes_lowest ? value > info_.lowest : value >= info_.lowest) &&
           (info_.excludes_highest ? value < info_.highest : value <= info_.highest);
  }

  Formula formula_;
  ParameterInfo info_;
  Mesh mesh_;
  double dx_;
  std::vector<double> at_centres_;
};

}  // namespace

LocalParameters local_parameters(const RunDescription& run) {
  if (run.model.varying.values.empty()) return {};
  struct Row {
    double constant;
    std::shared_ptr<const ParameterField> field;
  };
  std::vector<Row> rows;
  const std::vector<ParameterInfo>& declared = run.declaration().parameters;
  for (int p = 0; p < std::ssize(declared); ++p) {
    if (!declared[p].may_vary) continue;
    const GivenValue* given = run.model.varying.find(p);
    rows.push_back({run.model.parameters[p], nullptr});
    if (given != nullptr)
      rows.back().field = std::make_shared<ParameterField>(*given, declared[p], run.mesh);
  }
  return [rows](Index count, const double* x) -> ConstRows {
    thread_local RowBuffer values;
    values.reserve(static_cast<int>(rows.size()), count);
    for (int k = 0; k < std::ssize(rows); ++k) {
      if (rows[k].field) {
        std::transform(x, x + count, values[k], std::cref(*rows[k].field));
      } else {
        std::fill_n(values[k], count, rows[k].constant);
      }
    }
    return values;
  };
}

}  // namespace incell::engine
