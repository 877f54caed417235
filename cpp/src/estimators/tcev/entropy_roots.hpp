// Every root of the two entropy equations for the TCEV's shape.
#pragma once

#include "estimators/tcev/sites.hpp"

namespace floodlab::core::tcev {

// Residuals of the third and fourth constraints, with the first two met at each site.
struct ShapeEquations {
  std::function<Real(const TcevShape&)> third;  // negative where theta is large and lam small
  std::function<Real(const TcevShape&)> fourth;
};

inline constexpr std::size_t most_roots = 8;

// The interior roots by increasing lam. Places beyond a lane's last have an infinite lam.
std::array<TcevShape, most_roots> find_roots(const ShapeEquations& equations, Mask active);

}  // namespace floodlab::core::tcev
