// The formulas are those of Shaped::Derivatives. The rows are sorted, so the two ends are tested in
// place of each row, and each step has a loop so short that the CPU overlaps its rows.
#include "likelihood/shaped_sum.hpp"

namespace floodlab::core {

FLOODLAB_HOT Jet<3> shaped_sum(const Vector<3>& p, const Sample& sample,
                               void (*log_densities)(std::span<const Real> y, Local* results),
                               SampleSum general) {
  const Real loc = p[0];
  const Real k = p[2];
  const Real per_scale = 1.0 / p[1];
  const Real per_k = 1.0 / k;
  const Real inside = sample.smallest();
  struct Row {
    Real p;                                    // 1/(1 - k z)
    Real q;                                    // z p
    elementary::Logarithm::Divided logarithm;  // of 1 - k z
  };
  constexpr std::size_t run = 64;
  std::array<Row, run> rows;
  Vector<run> y;
  std::array<Local, run> standard;
  Jet<3> total = Jet<3>::constant(0.0);
  for (std::size_t begin = 0; begin < sample.rows().size(); begin += run) {
    const auto flows = sample.rows().subspan(begin, std::min(run, sample.rows().size() - begin));
    for (std::size_t i = 0; i < flows.size(); ++i) {
      const Real x = sample.all_exact_in(begin + i)
                         ? flows[i]
                         : where(sample.exact_in(begin + i), flows[i], inside);
      const Real z = (x - loc) * per_scale;
      const Real t = k * z;
      const Real u = 1.0 - t;
      const Real reciprocal = 1.0 / u;
      const auto logarithm = elementary::Logarithm(u).divided();
      rows[i] = {.p = reciprocal, .q = z * reciprocal, .logarithm = logarithm};
      y[i] = fma((1.0 - u) - t, reciprocal, fma(logarithm.exponent, ln2, logarithm.f));
    }
    for (std::size_t i = 0; i < flows.size(); ++i) {
      y[i] = fma(rows[i].logarithm.s, rows[i].logarithm.series(), y[i]) * -per_k;
    }
    log_densities(std::span(y).first(flows.size()), standard.data());
    for (std::size_t i = 0; i < flows.size(); ++i) {
      if (sample.all_exact_in(begin + i)) continue;
      for (Real* part : {&rows[i].p, &rows[i].q, &y[i], &standard[i].value}) {
        *part = where(sample.exact_in(begin + i), *part, 0.0);
      }
    }
    Jet<3> sum = total;
    for (std::size_t i = 0; i < flows.size(); ++i) {
      const Real q = rows[i].q;
      const Real y_k = (q - y[i]) * per_k;
      const Real slope = standard[i].slope + k;
      const Real bent = fma(slope, k, standard[i].curvature);
      const Real by_scale = fma(bent, q, slope);
      const Real turned = fma(standard[i].curvature, y_k, 1.0);
      const Real by_shape = fma(slope, q, turned);
      sum.value() += fma(k, y[i], standard[i].value);
      sum.d(0) = xsimd::fnma(slope, rows[i].p, sum.d(0));
      sum.d(1) = xsimd::fnma(slope, q, sum.d(1));
      sum.d(2) += fma(slope, y_k, y[i]);
      sum.dd(0, 0) = fma(bent * rows[i].p, rows[i].p, sum.dd(0, 0));
      sum.dd(1, 0) = fma(by_scale, rows[i].p, sum.dd(1, 0));
      sum.dd(1, 1) = fma(by_scale, q, sum.dd(1, 1));
      sum.dd(2, 0) = xsimd::fnma(by_shape, rows[i].p, sum.dd(2, 0));
      sum.dd(2, 1) = xsimd::fnma(by_shape, q, sum.dd(2, 1));
      sum.dd(2, 2) += fma(slope * per_k, xsimd::fms(q, q, y_k + y_k), fma(turned, y_k, y_k));
    }
    total = sum;
  }
  total.dd(1, 1) -= total.d(1);

  const Real rate = k * per_scale;
  const Real nearest = max(rate * (sample.smallest() - loc), rate * (sample.largest() - loc));
  const Mask unusual = (abs(k) < 1e-3) | (nearest > 1 - 1e-12);
  return any(unusual) ? where(unusual, general(p, sample), total) : total;
}

}  // namespace floodlab::core
