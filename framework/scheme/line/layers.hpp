#pragma once

#include <vector>

#include "numerics/row_buffer.hpp"
#include "scheme/line/roughness.hpp"

namespace incell::engine {

/// The cells over which the grid has smeared one jump. An edge has the number of the cell on its
/// right. All weights are continuous in the data.
struct Layer {
  /// The most edges on each side of the steepest that belong to it, and that form its core.
  static constexpr Index reach = 11, core = 2;

  /// How far the edge at that offset from the steepest belongs to the layer, from 0 to 1.
  double weight(Index offset) const { return weights[offset + reach + 1]; }

  Index edge = 0;                               ///< the steepest
  Index first = 0, last = 0;                    ///< the offsets that have a weight
  std::array<double, 2 * reach + 3> weights{};  ///< they fall from 1 on both sides
  std::array<double, 2 * core + 2>
      shares{};           ///< of the cells beside the core's edges in it; they add up to 1
  double certainty = 1;   ///< that this is a jump, from 0 to 1
  bool is_shock = false;  ///< or else a contact
  double crowding = 0;    ///< how much the other waves near it change, over its steepest edge
  int family = 0;
  double speed = 0;  ///< the family's, at the steepest edge
};

/// Finds the layers of captured shocks, and of contacts if the path decides their jump. It looks
/// only at the cells near each, and at no quantity that depends on a datum or a frame.
///
/// Its signals at an edge are B du and B^2 du, where B is A less the mean of its eigenvalues. They
/// hide the contacts which the flow carries, and show a standing shock. In a gas they are the
/// changes of the velocity and of the pressure, and both keep their signs through one shock.
class LayerFinder {
 public:
  explicit LayerFinder(const Discretisation& discretisation);

  /// The most edges on each side of the steepest that a layer has under this scheme.
  Index reach() const { return reach_; }
  /// The cells beyond the edges of `find` whose roughness it reads.
  Index rough_reach() const { return reach_ + 2; }

  /// The layers whose steepest edge is one of `edges`, in ascending order. Entry 0 of `u` is the
  /// cell `origin`.
  const std::vector<Layer>& find(const Line& line, const Range& edges, const Roughness& roughness,
                                 ConstRows u, Index origin);

 private:
  bool find_signals(ConstRows u);
  bool is_peak(Index entry) const;
  int leading_unknown(Index entry) const;
  void weigh(const Line& line, const Roughness& roughness, Index entry, int leading,
             Layer& layer) const;
  void add_layer(const Line& line, const Roughness& roughness, ConstRows u, Index entry);

  const Discretisation& discretisation_;
  const Index reach_;
  const bool has_path_contacts_;
  Range edges_;  ///< those of the present stretch; the entries count from the first
  RowBuffer mean_, signal_, second_signal_, jump_, measures_;
  std::vector<Layer> layers_;
};

}  // namespace incell::engine
