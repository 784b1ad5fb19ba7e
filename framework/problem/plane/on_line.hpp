#pragma once

#include <utility>

namespace incell::engine {

/// A formula is evaluated along a line. In a plane it may also use the line's other coordinate,
/// FormulaNames::line, which has this value on this thread while the object lives.
class OnLine {
 public:
  explicit OnLine(double position) : outer_(std::exchange(position_, position)) {}
  ~OnLine() { position_ = outer_; }
  OnLine(const OnLine&) = delete;
  OnLine& operator=(const OnLine&) = delete;

  static double position() { return position_; }

 private:
  static inline thread_local double position_ = 0;
  double outer_;
};

}  // namespace incell::engine
