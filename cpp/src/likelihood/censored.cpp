#include "likelihood/censored.hpp"

namespace floodlab::core {

template <std::size_t N>
Jet<N> Likelihood<N>::operator()(const Vector<N>& p) const {
  const Jet<N> exact =
      divided_by_scale(model_->sum_log_density(p, *sample_), sample_->kept(), p[1]);
  const auto censored = [&](const Observation& one) { return term(*model_, p, one); };
  const Jet<N> total = by_parameters(add_censored(exact, *sample_, censored), p[1]);
  if (prior_ == nullptr) return total;
  return total + compose(prior_(p[N - 1]), Jet<N>::variable(p[N - 1], N - 1));
}

template <std::size_t N>
Vector<N> Likelihood<N>::reach(const Vector<N>& p) const {
  return usual_reach(p);
}

template class Likelihood<2>;
template class Likelihood<3>;

}  // namespace floodlab::core
