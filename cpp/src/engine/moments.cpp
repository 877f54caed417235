// Merging of joint moments by the binomial theorem (Chan, Golub and LeVeque, 1979; Pebay, 2008).
#include "engine/engine.hpp"

namespace floodlab {

JointMoments recentre(const JointMoments& moments, double x0, double y0) {
  JointMoments result{.x0 = x0, .y0 = y0, .sums = moments.sums};
  auto& sums = result.sums;
  const double dx = moments.x0 - x0;
  const double dy = moments.y0 - y0;
  // Each pass multiplies one more factor (u + d) into the higher powers, as in Horner's shift.
  for (std::size_t other = 0; other < 4; ++other) {
    for (std::size_t pass = 1; pass + other <= 4; ++pass) {
      for (std::size_t a = 4 - other; a >= pass; --a) sums[a][other] += dx * sums[a - 1][other];
    }
  }
  for (std::size_t other = 0; other < 4; ++other) {
    for (std::size_t pass = 1; pass + other <= 4; ++pass) {
      for (std::size_t b = 4 - other; b >= pass; --b) sums[other][b] += dy * sums[other][b - 1];
    }
  }
  return result;
}

JointMoments merge(const JointMoments& a, const JointMoments& b) {
  if (a.sums[0][0] == 0) return b;
  if (b.sums[0][0] == 0) return a;
  const double share = b.sums[0][0] / (a.sums[0][0] + b.sums[0][0]);
  JointMoments result = recentre(a, a.x0 + share * (b.x0 - a.x0), a.y0 + share * (b.y0 - a.y0));
  const JointMoments other = recentre(b, result.x0, result.y0);
  for (std::size_t i = 0; i <= 4; ++i) {
    for (std::size_t j = 0; i + j <= 4; ++j) result.sums[i][j] += other.sums[i][j];
  }
  return result;
}

}  // namespace floodlab
