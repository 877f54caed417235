#include "likelihood/censored.hpp"

namespace floodlab::core {

template <std::size_t N>
Jet<N> Likelihood<N>::operator()(const Vector<N>& p) const {
  const Jet<N> exact =
      divided_by_scale(model_->sum_log_density(p, *sample_), sample_->kept(), p[1]);
  Jet<N> total =
      add_censored(exact, *sample_, [&](const Observation& one) { return term(*model_, p, one); });
  const Real per_scale = 1.0 / p[1];
  for (std::size_t i = 0; i < 2; ++i) {
    total.d(i) *= per_scale;
    for (std::size_t j = i; j < N; ++j) total.dd(j, i) *= j < 2 ? square(per_scale) : per_scale;
  }
  if (prior_ == nullptr) return total;
  return total + compose(prior_(p[N - 1]), Jet<N>::variable(p[N - 1], N - 1));
}

template <std::size_t N>
Vector<N> Likelihood<N>::reach(const Vector<N>& p) const {
  Vector<N> result;
  result[0] = 1.5 * p[1];
  result[1] = 0.6 * p[1];
  if constexpr (N == 3) result[2] = 0.3 * max(1.0, abs(p[2]));
  return result;
}

template class Likelihood<2>;
template class Likelihood<3>;

}  // namespace floodlab::core
