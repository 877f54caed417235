// Broyden's (1965) method, which hastens an iteration x -> g(x) that converges slowly.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

class Broyden {
 public:
  using Matrix = std::array<Vector<3>, 3>;

  // Any guess at the inverse of I - g' will do.
  explicit Broyden(const Matrix& inverse) : inverse_(inverse) {}

  // The step from x, given g(x) - x. Each must be taken.
  Vector<3> step(const Vector<3>& residual) {
    if (started_) learn(residual);
    started_ = true;
    residual_ = residual;
    step_ = times(residual);
    return step_;
  }

 private:
  static Real dot(const Vector<3>& a, const Vector<3>& b) {
    return fma(a[0], b[0], fma(a[1], b[1], a[2] * b[2]));
  }
  Vector<3> times(const Vector<3>& v) const {
    return {dot(inverse_[0], v), dot(inverse_[1], v), dot(inverse_[2], v)};
  }

  // The least change for which the last step explains the fall in the residual.
  void learn(const Vector<3>& residual) {
    Vector<3> fall;
    Vector<3> row;
#pragma GCC unroll 3
    for (std::size_t j = 0; j < 3; ++j) {
      fall[j] = residual_[j] - residual[j];
      row[j] = dot(step_, {inverse_[0][j], inverse_[1][j], inverse_[2][j]});
    }
    const Vector<3> missed = times(residual);
    const Real weight = 1.0 / dot(row, fall);
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j)
        inverse_[i][j] = fma(missed[i] * weight, row[j], inverse_[i][j]);
    }
  }

  Matrix inverse_;
  Vector<3> residual_{};
  Vector<3> step_{};
  bool started_ = false;
};

}  // namespace floodlab::core
