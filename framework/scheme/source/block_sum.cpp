#include "scheme/source/block_sum.hpp"

#include "scheme/line/kernels.hpp"
#include "scheme/source/source_kernels.hpp"

namespace incell::engine {

void add_block(Index count, double* terms, ExactSum& sum) {
  // A pass takes about 40 bits, and the terms of a block seldom span more than two.
  constexpr int most_passes = 3;
  constexpr double least_size = 1e-250, most_size = 1e250;
  static const Kernels& kernels = kernels_for(chosen_vector_width());
  const int headroom = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(count + 2)));
  const int passes = source_kernels().are_finite(count, terms) ? most_passes : 0;
  for (int pass = 0; pass < passes; ++pass) {
    const double size = kernels.magnitude(count, terms);
    if (size == 0) return;
    if (size < least_size || size > most_size) break;
    sum.add(source_kernels().extract(count, std::ldexp(2.0, std::ilogb(size) + headroom), terms));
  }
  for (Index j = 0; j < count; ++j) sum.add(terms[j]);
}

}  // namespace incell::engine
