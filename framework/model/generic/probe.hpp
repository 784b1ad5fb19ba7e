#pragma once

#include "base/error.hpp"
#include "model/interfaces.hpp"

namespace incell::engine {

/// The sizes over which the equations change near u, where the matrix is `a`.
State local_scales(const System& system, const State& u, const Matrix& a, double fastest,
                   const State& magnitudes);

/// Evaluates a model for one search, and limits the work of that search.
class Probe {
 public:
  /// The search joins these two states, and may take `allowance` matrices or path integrals.
  Probe(const System& system, const State& left, const State& right, int allowance);

  const System& system() const { return system_; }
  void allow(int allowance) { work_left_ = allowance; }
  int work_left() const { return work_left_; }
  /// The matrices and path integrals that all probes of this thread have taken.
  static std::int64_t& work_done();

  /// These are false if the work is used up, or if the result is not finite.
  bool matrix(const State& u, Matrix& a);
  /// The path integral across a jump that has `from` on its left (side = 1), or minus that across
  /// one that has `from` on its right (side = -1).
  bool integral(const PathIntegral& path, const State& from, const State& to, int side,
                State& result);

  /// The sizes of the unknowns near u, where the matrix is `a`.
  State scales_at(const State& u, const Matrix& a) const;

  /// Does the work at a point of a search, which may lie just outside the admissible states. False
  /// if the model refuses such a point.
  template <class Work>
  bool attempt(const State& u, const Work& work) const {
    if (!is_finite(u)) return false;
    try {
      work();
      return true;
    } catch (const Error&) {
      if (system_.keeps_rules(u)) throw;
      return false;
    }
  }

  /// Whether the search has come upon complex eigenvalues, or a step that the flow cannot pass.
  bool met_complex_speeds = false, met_turning_step = false;

 private:
  bool take_work();

  const System& system_;
  State outer_sizes_, least_scales_;
  Mask one_signed_ = 0;  ///< the moving unknowns that the rules keep from zero
  int work_left_;
};

}  // namespace incell::engine
