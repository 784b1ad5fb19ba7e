#pragma once

#include <vector>

#include "scheme/tracking/fronts.hpp"
#include "scheme/tracking/transport.hpp"

namespace incell::engine {

/// A wave of the Riemann problem at a front.
struct Emission {
  int field = -1;  ///< as moving_field gives it
  double slowest = 0, fastest = 0;
  State jump, integral;  ///< of du, and of A du
};

/// What becomes of a front after the local step.
enum class Fate { stays, fades, is_lost };

/// All that a front does in a local step.
struct FrontSolution {
  double speed = 0;
  Fate fate = Fate::stays;
  WaveKind kind = WaveKind::shock;
  int family = 0;
  /// The jump in `rest`, from left to right, at the place where the front is at mid-step.
  State jump;
  State shock;  ///< the part of that which is its own wave, if that is a shock; otherwise zero
  /// The integral of A du from the faces to that place. It belongs to what the front sweeps.
  State swept;
  /// The integral of A du that the waves lack, for the left and the right.
  std::array<State, 2> beside;
  std::vector<Emission> emissions;  ///< its own wave too
};

/// Solves the Riemann problem at each front of a patch. The front's own wave gives its speed.
class FrontWaves {
 public:
  explicit FrontWaves(const Discretisation& discretisation)
      : discretisation_(discretisation),
        from_(discretisation.unknowns, links),
        to_(discretisation.unknowns, links),
        integrals_(discretisation.unknowns, links) {}

  void solve(const Patch& patch, const Pieces& pieces, const Slopes& slopes, const Faces& faces,
             const Transport& transport, double ratio, Fallbacks& fallbacks);
  FrontSolution& operator[](Index front) { return solutions_[front]; }
  const FrontSolution& operator[](Index front) const { return solutions_[front]; }

 private:
  /// The states on one side of a front, from the piece's face to the Riemann problem.
  struct Approach {
    State face, shifted, given;
    State profile_at_face, profile_at_edge;  ///< zero outside held fans
    double fastest = 0;                      ///< at `given`
  };
  static constexpr Index links = 8;

  Approach approach(const Pieces& pieces, const Slopes& slopes, const Faces& faces,
                    const Transport& transport, Index i, Side side, double shift,
                    double ratio) const;
  void integrate(const Pieces& pieces, Index joint, const Approach& left, const Approach& right,
                 FrontSolution& solution);
  bool find_waves(const Front& front, const State& left, const State& right, bool is_step,
                  bool is_exact, Fallbacks& fallbacks);
  bool linearise(const State& left, const State& right);
  void follow_jump(const Front& front, double floor, FrontSolution& solution);
  void stop_at_edge(const Pieces& pieces, const Faces& faces, Index joint, double ratio,
                    FrontSolution& solution) const;
  bool follow_on_edge(const State& left, const State& right, FrontSolution& solution);
  void follow_kink(const Patch& patch, Index f, FrontSolution& solution);
  void emit(const State& left, const State& right, FrontSolution& solution) const;
  bool is_at_rest(const State& left, const State& right, FrontSolution& solution) const;
  void stand_still(const State& left, const State& right, FrontSolution& solution) const;

  const Discretisation& discretisation_;
  std::vector<FrontSolution> solutions_;
  std::vector<Wave> waves_;
  bool is_linearised_ = false;
  bool is_split_ = false;            ///< by split_slight_jump, whose waves lack Roe's property
  std::array<double, 2> fastest_{};  ///< on the two sides of the present front
  std::array<State, 2> speeds_;      ///< likewise, those of the moving fields at a kink
  RowBuffer from_, to_, integrals_;
};

}  // namespace incell::engine
