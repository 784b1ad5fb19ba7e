#pragma once

#include "scheme/line/cell_faces.hpp"
#include "scheme/line/sheet_flow.hpp"
#include "scheme/line/source.hpp"
#include "scheme/line/steep_floor.hpp"
#include "scheme/line/uneven_cells.hpp"
#include "scheme/line/wave_slopes.hpp"

namespace incell::engine {

/// The reconstruction of order 2: a limited slope in the balance variables, moved on by half a
/// step. At order 1 the cells are constant.
class MusclHancock {
 public:
  /// The two buffers are work space, with a vector more than the cells of any call. The caller
  /// keeps `roughness` measured if the slopes `limit_waves`.
  MusclHancock(const Discretisation& discretisation, const Roughness& roughness, Rows balance,
               Rows slope);

  /// `u` starts at the first of the cells.
  void reconstruct(const Step& step, const Line& line, const Range& cells, ConstRows u,
                   const CellFaces& faces);
  SteepFloor& steep_floor() { return steep_floor_; }
  const SheetFlow& sheet_flow() const { return sheet_flow_; }

  /// Minmod needs no such care, and the paper's schemes keep the paper's limiter.
  bool limits_waves() const {
    const SchemeOptions& scheme = discretisation_.scheme;
    return scheme.order > 1 && scheme.alpha > 1 && !scheme.is_papers();
  }

 private:
  /// `evenness` is work space.
  void find_slopes(const Range& cells, ConstRows u, ConstRows balance, double* evenness);

  const Discretisation& discretisation_;
  const Roughness& roughness_;
  WaveSlopes wave_slopes_;
  UnevenCells uneven_{discretisation_};
  SourceStep source_;
  SteepFloor steep_floor_;
  SheetFlow sheet_flow_{discretisation_};
  Rows balance_, slope_;
};

}  // namespace incell::engine
