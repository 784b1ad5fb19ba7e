#include "problem/domain.hpp"

#include "problem/mesh.hpp"

namespace incell::engine {
namespace {

class LineDomain final : public Domain {
 public:
  explicit LineDomain(const Mesh& mesh) : mesh_(mesh) {}

  Index cells() const override { return mesh_.cells; }
  const std::vector<Coordinate>& coordinates() const override { return coordinates_; }
  std::vector<Index> shape() const override { return {mesh_.cells}; }
  void centres(Index first, Index count, Rows rows) const override {
    for (Index j = 0; j < count; ++j) rows[0][j] = mesh_.centre(first + j);
  }
  double measure(Index cell) const override { return mesh_.volume(cell); }
  std::optional<double> common_measure() const override {
    return mesh_.is_plain() ? std::optional(mesh_.dx()) : std::nullopt;
  }

 private:
  Mesh mesh_;
  std::vector<Coordinate> coordinates_{{"x", "cell centre"}};
};

}  // namespace

Index Domain::extent(int coordinate) const {
  const std::vector<Index> extents = shape();
  return extents.empty() ? cells() : extents[coordinate];
}

void Domain::coordinate_values(int coordinate, Index first, Index count, double* values) const {
  const std::vector<Index> extents = shape();
  Index stride = 1;
  for (int c = 0; c < coordinate && !extents.empty(); ++c) stride *= extents[c];
  std::vector<double> centre(coordinates().size());
  for (Index j = 0; j < count; ++j) {
    centres((first + j) * stride, 1, {centre.data(), 1});
    values[j] = centre[coordinate];
  }
}

std::shared_ptr<const Domain> domain_or_line(std::shared_ptr<const Domain> own, const Mesh& mesh) {
  if (own) return own;
  return std::make_shared<LineDomain>(mesh);
}

}  // namespace incell::engine
