#include "io/report/study_errors.hpp"

#include <boost/math/tools/roots.hpp>
#include <functional>
#include <numeric>

#include "problem/table_initial.hpp"
#include "simulation/plane_simulation.hpp"
#include "simulation/reaches.hpp"

namespace incell::engine {
namespace {

std::shared_ptr<const DataTable> table_of(const Snapshot& now) {
  auto table = std::make_shared<DataTable>();
  table->width = now.declaration().unknowns;
  table->columns = now.problem().mesh.cells;
  table->edges = now.problem().mesh.edges;
  table->values.reserve(static_cast<std::size_t>(table->width * now.domain().cells()));
  now.for_each_chunk([&](Index, Index count, ConstRows values) {
    for (Index j = 0; j < count; ++j) {
      for (int k = 0; k < table->width; ++k) table->values.push_back(values[k][j]);
    }
  });
  return table;
}

std::vector<ErrorNorms> differences(const Snapshot& now,
                                    const std::shared_ptr<const DataTable>& other) {
  const auto& system = now.problem().model.system;
  const CellSource averages =
      now.problem().plane
          ? remapped(now, other->values, other->columns)
          : CellSource(std::bind_front(&InitialData::fill,
                                       table_on_mesh(other, system, now.problem().mesh)));
  const int variables = static_cast<int>(now.declaration().variables.size());
  std::vector<int> all(static_cast<std::size_t>(variables));
  std::iota(all.begin(), all.end(), 0);
  return norms_against(now, all, [&](Index first, Index count, Rows values) {
    averages(first, count, values);
    if (variables > system->size()) {
      system->derive(count, values, {values[system->size()], values.stride});
    }
  });
}

using Tables = std::vector<std::shared_ptr<const DataTable>>;

Tables tables_of(const Snapshot& now) {
  if (!has_reaches(now.problem())) return {table_of(now)};
  Tables tables;
  for (Index r = 0; r < std::ssize(now.problem().network->reaches); ++r)
    tables.push_back(table_of(ReachView(now, r).now()));
  return tables;
}

std::vector<ErrorNorms> differences(const Snapshot& now, const Tables& others) {
  if (!has_reaches(now.problem())) return differences(now, others[0]);
  std::vector<ErrorNorms> totals = differences(ReachView(now, 0).now(), others[0]);
  for (Index r = 1; r < std::ssize(others); ++r)
    add_norms(totals, differences(ReachView(now, r).now(), others[r]));
  return totals;
}

double log_of_ratio(Index a, Index b) {
  return std::log(static_cast<double>(a) / static_cast<double>(b));
}

}  // namespace

std::vector<StudyError> ErrorGauge::measure(const RunDescription& run, const Snapshot& now) {
  std::vector<ErrorNorms> all;
  if (uses_reference()) {
    all = differences(now, reference_);
  } else if (!ignores_exact_) {
    all = measure_errors(run, now);
  }
  if (all.empty()) {
    previous_ = reference_ = tables_of(now);
    return {};
  }

  // An unknown that is zero throughout is measured against the size that the model gives it.
  const State& scales = now.solver_state().scales;
  std::vector<double> sizes(now.declaration().variables.size());
  now.for_each_chunk([&](Index, Index count, ConstRows values) {
    for (int k = 0; k < std::ssize(sizes); ++k) {
      for (Index j = 0; j < count; ++j) sizes[k] = std::max(sizes[k], std::abs(values[k][j]));
    }
  });
  double measure = 0;
  for (Index cell = 0; cell < now.domain().cells(); ++cell) measure += now.domain().measure(cell);
  std::vector<StudyError> errors;
  for (const ErrorNorms& norms : all) {
    const int k = norms.variable;
    const bool is_noise = k < scales.size() && sizes[k] < 1e-9 * scales[k];
    const double mean = norms.l1 / measure;
    errors.push_back(
        {norms, mean == 0 ? 0 : mean / std::max(is_noise ? scales[k] : sizes[k], mean)});
  }
  if (!uses_reference()) return errors;
  for (const ErrorNorms& norms : differences(now, previous_)) {
    for (StudyError& error : errors) {
      if (error.norms.variable == norms.variable) error.from_previous = norms;
    }
  }
  previous_ = tables_of(now);
  return errors;
}

double order_from_errors(Index coarse, Index fine, double ratio) {
  return std::log(ratio) / log_of_ratio(fine, coarse);
}

std::optional<double> order_from_differences(Index coarse, Index middle, Index fine, double ratio) {
  // (h_coarse^p - h_middle^p) / (h_middle^p - h_fine^p) rises with p.
  const auto excess = [&](double p) {
    return -std::expm1(p * log_of_ratio(middle, coarse)) /
               std::expm1(p * log_of_ratio(middle, fine)) -
           ratio;
  };
  // Uneven bounds, so that no midpoint is 0.
  constexpr double least = -10, most = 20;
  if (!(excess(least) < 0 && excess(most) > 0)) return std::nullopt;
  const auto close = [](double low, double high) { return high - low < 1e-9; };
  return boost::math::tools::bisect(excess, least, most, close).first;
}

}  // namespace incell::engine
