// Quadrature rules for the three linear statistics of the part of a sample that censoring leaves.
//
// Each statistic's expectation is an integral of the quantile function against a weight that does
// not depend on the shape. One rule therefore serves every shape, and every sample that is censored
// alike. The closed forms for the GEV are alternating sums, which lose all their digits by n = 60.
#pragma once

#include <compare>

#include "math/lanes.hpp"

namespace floodlab::core {

// Rules are accurate to about 1e-12 at the shapes between these for which the integrals exist.
inline constexpr double lowest_window_shape = -15;
inline constexpr double highest_window_shape = 50;

// The standard variate y of a family x = (1 - exp(-k y))/k.
enum class Variate : std::uint8_t { gumbel, exponential };

enum class WindowKind : std::uint8_t {
  // l1, l2 and l3 of what is left of `size` values without the `below` smallest and `above`
  // largest.
  ranks,
  // M0, M1 - M0 and M2 - M1, where M_r is the mean flow, weighted by F^r, between the probabilities
  // `below` and 1 - `above`. The size is 1.
  probabilities,
};

struct Window {
  WindowKind kind;
  Variate variate;
  double size;
  double below;
  double above;
  friend auto operator<=>(const Window&, const Window&) = default;
};

struct Rule {
  struct Node {
    double offset = 0;  // y - origin
    std::array<double, 3> weights{};
  };
  double origin = 0;  // the y at the middle of the window
  std::vector<Node> nodes;
  // Beyond this offset the weights are densities that fall from these values as exp(-decay y).
  Node tail;
  double decay = infinity;

  // The three statistics of bend(y - origin, k).
  Vector<3> operator()(Real k) const;
};

// The weights fall as exp(-decay y) in the upper tail, so the integrals exist for k > -decay.
inline Real tail_decay(WindowKind kind, Real above) {
  return kind == WindowKind::ranks ? above + 1.0 : where(above > 0.0, infinity, 1.0);
}

Rule make_rule(const Window& window);

}  // namespace floodlab::core
