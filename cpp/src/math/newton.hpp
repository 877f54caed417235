// Safeguarded Newton ascent, one problem a lane.
#pragma once

#include "math/jet.hpp"
#include "math/roots.hpp"

namespace floodlab::core {

template <std::size_t N>
using Free = std::array<Mask, N>;  // which variables may move

template <std::size_t N>
class Objective {
 public:
  // Outside its domain the value is NaN or minus infinity.
  virtual Jet<N> operator()(const Vector<N>& point) const = 0;
  // The longest sensible step in each variable.
  virtual Vector<N> reach(const Vector<N>& point) const = 0;

 protected:
  ~Objective() = default;
};

// The LDL' factors of minus the Hessian over the free variables. A pivot that is not positive is
// replaced by its size, so solve() turns any gradient into a direction of ascent.
template <std::size_t N>
class Curvature {
 public:
  Curvature(const Jet<N>& jet, const Free<N>& free);
  Mask concave() const { return concave_; }
  // Entries for variables that are not free come out zero.
  Vector<N> solve(Vector<N> right) const;

 private:
  Free<N> free_;
  std::array<Vector<N>, N> lower_;
  Vector<N> inverse_pivot_;
  Mask concave_{true};
};

template <std::size_t N>
struct Maximum {
  Vector<N> point;
  Jet<N> jet;  // at `point`; the Hessian is from before the last, tiny, step
  Mask found;  // a stationary point with a negative definite Hessian
};

template <std::size_t N>
Maximum<N> where(Mask condition, const Maximum<N>& yes, const Maximum<N>& no) {
  return {.point = where(condition, yes.point, no.point),
          .jet = where(condition, yes.jet, no.jet),
          .found = (condition & yes.found) | ((!condition) & no.found)};
}

struct Ascent {
  struct Precision {
    // Stop when Newton's step is below this many standard errors. That step is still taken, which
    // leaves an error of about its square.
    double tolerance = 1e-6;
    int max_evaluations = 200;
  };
  Range last_variable{};  // a lane that runs into an end of this is given up
  Precision precision{};
};

template <std::size_t N>
Maximum<N> climb(const Objective<N>& objective, const Vector<N>& start, const Free<N>& free,
                 Mask active, const Ascent& ascent = {});

}  // namespace floodlab::core
