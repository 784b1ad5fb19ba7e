#pragma once

#include "numerics/row_buffer.hpp"
#include "scheme/line/cell_faces.hpp"

namespace incell::engine {

/// An edge solver diffuses the jump between two faces as if its waves ran free. A stiff source may
/// hold that jump, as friction holds the slope of a pile or of a slow flood. This takes the held
/// part H of the integral I out of the solver's viscosity D+ - D-, which is about A I over the
/// speed of the waves. No row's viscosity falls below |I - H|, which upwinds the waves that
/// survive.
class HeldJumps {
 public:
  explicit HeldJumps(const Discretisation& discretisation) : discretisation_(discretisation) {}

  /// Edge j lies between entries j and j + 1 of `cells`, at which all rows start.
  void apply(const Step& step, const Range& cells, ConstRows u, Rows minus, Rows plus);

 private:
  /// Lists the edges beside a cell whose source is stiff.
  void find_stiff_edges(double time, const Range& cells, ConstRows u, ConstRows minus,
                        ConstRows plus);
  /// H is what an implicit step of either cell's source takes from the impulse of I. The
  /// bias is the part of I that the right cell's takes, less the left one's.
  void find_held_parts(double time, ConstRows u);

  const Discretisation& discretisation_;
  /// Only a source that resists a flow can hold a gradient. One that evens out two pressures
  /// cannot, and its waves need all their viscosity.
  const Mask holding_ = discretisation_.roles().odd != 0 ? discretisation_.roles().odd : ~Mask{0};
  std::vector<Index> edges_;
  RowBuffer cell_data_, relaxed_;                           ///< for each cell
  RowBuffer integral_, held_, bias_, mean_, whole_, part_;  ///< for each of `edges_`
  RowBuffer pushed_, pushed_data_;                          ///< four entries for each of those
};

}  // namespace incell::engine
