#include "scheme/line/roughness.hpp"

namespace incell::engine {

Roughness::Roughness(const Discretisation& discretisation)
    : discretisation_(discretisation), kernels_(wave_kernels(0, chosen_vector_width())) {}

void Roughness::measure(const Range& cells, ConstRows u) {
  cells_ = cells;
  stretches_.clear();
  if (std::ranges::none_of(discretisation_.moving,
                           [&](int k) { return kernels_.may_be_rough(cells.count, u[k]); })) {
    return;
  }
  values_.assign(static_cast<std::size_t>(cells.count), 0);
  for (const int k : discretisation_.moving) kernels_.roughness(cells.count, u[k], values_.data());
  for (Index j = 0; j < cells.count; ++j) {
    if (!(values_[j] > 0)) continue;
    Index last = j;
    for (Index next = j + 1; next < std::min(cells.count, last + 1 + least_gap); ++next) {
      last = values_[next] > 0 ? next : last;
    }
    stretches_.push_back({cells.first + j, last + 1 - j});
    j = last + least_gap;
  }
}

}  // namespace incell::engine
