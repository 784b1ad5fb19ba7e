// What radial flow adds to the predictor.
#include "scheme/line/predictor.hpp"

namespace incell::engine {

void Predictor::add_spreading(const Stage& stage) {
  const Mesh& mesh = discretisation_.mesh;
  const double factor = -step_.dt * static_cast<int>(mesh.symmetry);
  discretisation_.system.spreading(stage.nodes * width_, nodes_.from(stage.first_node * width_),
                                   links_);
  for (int n = 0; n < stage.nodes; ++n) {
    const double fraction = (1 + node_places[stage.first_node + n]) / 2;
    for (Index j = 0; j < width_; ++j) {
      const double radius = mesh.x(first_cell_ + j, fraction),
                   rate = radius > 0 ? factor / radius : 0;
      for (int k = 0; k < unknowns_; ++k)
        rates_[k][(stage.first_rate + n) * width_ + j] += rate * links_[k][n * width_ + j];
    }
  }
}

void Predictor::weigh_by_area(int places, const double* x, Rows values) const {
  const Mesh& mesh = discretisation_.mesh;
  for (Index j = 0; j < count_; ++j) {
    const Index cell = first_cell_ + j;
    const double mean = mesh.mean_area(mesh.x(cell, 0), mesh.x(cell, 1));
    for (int n = 0; n < places; ++n) {
      const double weight = mesh.area(mesh.x(cell, (1 + x[n]) / 2)) / mean;
      for (int k = 0; k < unknowns_; ++k) values[k][n * width_ + j] *= weight;
    }
  }
}

// By parts, the integral of (area A u_r + area' G) over a cell is the mean of the faces' areas
// times the integral of A du, plus that of area' Q. Here Q is G less the mean of the integrals of A
// du from the two faces. The sweep takes for Q the mean of the faces' G, which is exact in what is
// conserved. This adds the rest, by Gauss's rule.
void Predictor::add_radial_bend() {
  constexpr TimeRule gauss = time_rule(highest_degree);
  constexpr std::array x{2 * gauss.times[0] - 1, 0.0, 2 * gauss.times[2] - 1};
  const System& system = discretisation_.system;
  const Kernels& kernels = discretisation_.kernels;
  const Mesh& mesh = discretisation_.mesh;
  const TimeRule rule = time_rule(degree_);
  const Rows at_faces = sums_, excess = sums_.from(2 * width_);
  bends_ = true;
  expand(0, width_);
  system.spreading(2 * width_, faces_, at_faces);
  for (int m = 0; m < rule.count; ++m) {
    find_values(0, width_, rule.times[m], gauss.count, x.data(), ~Mask{0});
    for (int n = 0; n < gauss.count; ++n) {
      const ConstRows u = values_.from(n * width_);
      system.spreading(width_, u, excess);
      for (const Side side : both_sides) {
        system.smooth_integral(width_, face(side), u, links_);
        kernels.add(unknowns_, width_, -0.5, links_, excess);
        kernels.add(unknowns_, width_, -0.5, at_faces.from(slot(0, side)), excess);
      }
      for (Index j = 0; j < count_; ++j) {
        const double west = mesh.x(first_cell_ + j, 0), east = mesh.x(first_cell_ + j, 1);
        // area' is constant round an axis, and in proportion to the radius round a centre.
        const double tilt =
            mesh.symmetry == Symmetry::spherical ? (east - west) / (east + west) : 0;
        const double weight = rule.weights[m] * gauss.weights[n] * (1 + tilt * x[n]) * 2 *
                              (mesh.area(east) - mesh.area(west)) /
                              (mesh.area(east) + mesh.area(west));
        for (const int k : discretisation_.moving) bend_[k][j] += weight * excess[k][j];
      }
    }
  }
}

}  // namespace incell::engine
