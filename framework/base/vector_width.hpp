#pragma once

#include <string_view>

namespace incell::engine {

/// The values are those of the plugin boundary's INCELL_WIDTH_ constants.
enum class VectorWidth { baseline = 0, avx2 = 1, avx512 = 2 };

std::string_view name_of(VectorWidth width);

VectorWidth widest_vector_width();

/// The widest that this processor has, or the one that INCELL_VECTOR_WIDTH names.
/// Throws if that variable names no width, or one that the processor lacks.
VectorWidth chosen_vector_width();

}  // namespace incell::engine
