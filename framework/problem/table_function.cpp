#include "problem/table_function.hpp"

#include <fmt/format.h>

#include <limits>

namespace incell::engine {
namespace {

/// An argument may miss the table by this part of its length, as round-off in a scale makes it.
constexpr double round_off_in_range = 1e-12;

/// The slope at the end of a monotone cubic, from the two stretches beside it.
double cubic_end_slope(double width, double slope, double next_width, double next_slope) {
  const double parabola = slope + width * (slope - next_slope) / (width + next_width);
  return std::clamp(parabola, std::min(0.0, 3 * slope), std::max(0.0, 3 * slope));
}

}  // namespace

TableFunction::TableFunction(Description description, std::vector<double> arguments,
                             std::vector<double> values)
    : description_(std::move(description)),
      arguments_(std::move(arguments)),
      values_(std::move(values)),
      lowest_(arguments_.front()),
      highest_(arguments_.back()) {
  for (std::size_t i = 1; i < arguments_.size(); ++i) {
    const bool may_jump =
        arguments_[i] == arguments_[i - 1] || description_.interpolation == Interpolation::step;
    if (may_jump && values_[i] != values_[i - 1]) jumps_.push_back(arguments_[i]);
  }
  if (description_.interpolation == Interpolation::cubic) find_cubic_slopes();
}

// Weighted harmonic means of the neighbouring chords, which add no extreme. A jump parts the rows.
void TableFunction::find_cubic_slopes() {
  const Index rows = std::ssize(arguments_);
  const auto width = [&](Index i) {
    return i >= 0 && i + 1 < rows ? arguments_[i + 1] - arguments_[i] : 0;
  };
  const auto chord = [&](Index i) { return (values_[i + 1] - values_[i]) / width(i); };
  const auto one_sided = [&](Index near, Index far) {
    if (width(far) == 0) return chord(near);
    return cubic_end_slope(width(near), chord(near), width(far), chord(far));
  };
  slopes_.assign(arguments_.size(), 0);
  for (Index i = 0; i < rows; ++i) {
    const double before = width(i - 1), after = width(i);
    if (before > 0 && after > 0) {
      if (chord(i - 1) * chord(i) <= 0) continue;
      slopes_[i] = 3 * (before + after) /
                   ((2 * after + before) / chord(i - 1) + (after + 2 * before) / chord(i));
    } else if (after > 0) {
      slopes_[i] = one_sided(i, i + 1);
    } else if (before > 0) {
      slopes_[i] = one_sided(i - 1, i - 2);
    }
  }
}

void TableFunction::extend_to(double lowest, double highest) {
  lowest_ = std::min(lowest_, lowest);
  highest_ = std::max(highest_, highest);
}

double TableFunction::cycle(double argument) const {
  if (description_.outside != Outside::repeat || period() == 0) return 0;
  return std::floor((argument - arguments_.front()) / period());
}

Index TableFunction::rows_up_to(double argument) const {
  return std::ranges::upper_bound(arguments_, argument) - arguments_.begin();
}

double TableFunction::extended(double argument) const {
  const Index last = std::ssize(arguments_) - 1;
  const Index end = argument < arguments_.front() ? 0 : last;
  const Index next = std::clamp<Index>(end == 0 ? 1 : last - 1, 0, last);
  const double width = arguments_[end] - arguments_[next];
  if (width == 0 || description_.interpolation == Interpolation::step) return values_[end];
  const double slope = slopes_.empty() ? (values_[end] - values_[next]) / width : slopes_[end];
  return values_[end] + slope * (argument - arguments_[end]);
}

double TableFunction::operator()(double argument) const {
  if (std::isnan(argument)) return argument;
  if (description_.outside == Outside::repeat) {
    argument =
        std::clamp(argument - cycle(argument) * period(), arguments_.front(), arguments_.back());
  } else if (description_.outside != Outside::extend) {
    const double held = std::clamp(argument, lowest_, highest_);
    if (description_.outside == Outside::refuse &&
        std::abs(held - argument) > round_off_in_range * period()) {
      return std::numeric_limits<double>::quiet_NaN();
    }
    argument = held;
  }
  const Index i = rows_up_to(argument) - 1;
  if (i < 0 || i + 1 == std::ssize(arguments_)) return extended(argument);
  if (description_.interpolation == Interpolation::step) return values_[i];

  const double width = arguments_[i + 1] - arguments_[i], s = (argument - arguments_[i]) / width;
  const double rise = values_[i + 1] - values_[i], line = values_[i] + s * rise;
  if (slopes_.empty()) return line;
  return line + s * (1 - s) *
                    ((1 - s) * (width * slopes_[i] - rise) - s * (width * slopes_[i + 1] - rise));
}

std::string TableFunction::refusal(double argument) const {
  const std::vector<EmptyRow>& empty = description_.empty_rows;
  const auto beyond = std::ranges::find_if(empty, [&](const EmptyRow& row) {
    return argument < arguments_.front() ? row.argument <= argument : row.argument >= argument;
  });
  std::string cause;
  if (beyond != empty.end()) {
    cause = fmt::format(", since line {} of {} has no reading", beyond->line,
                        description_.file.string());
  } else if (!description_.file.empty() && argument <= 0 && arguments_.front() > period()) {
    cause =
        R"( (if those numbers are dates, give dates = "spreadsheet", "unix" or a pattern such as "%Y%m%d"))";
  }
  return fmt::format(
      "the table {0} is asked for {1:.9g}, outside its range from {2:.9g} to {3:.9g}{4}; add rows, "
      "or give tables.{0} the key outside = \"hold\"",
      description_.name, argument, arguments_.front(), arguments_.back(), cause);
}

double TableFunction::stretch(double argument, Corners corners) const {
  const std::vector<double>& points = corners == Corners::jumps ? jumps_ : arguments_;
  const double cycles = cycle(argument);
  const auto passed =
      std::ranges::upper_bound(points, argument - cycles * period()) - points.begin();
  return cycles * static_cast<double>(points.size() + 1) + static_cast<double>(passed);
}

}  // namespace incell::engine
