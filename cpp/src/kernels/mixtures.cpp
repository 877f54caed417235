// The floods of a mixture of one family's members.
#include "distributions/table.hpp"
#include "kernels/kernels.hpp"

namespace floodlab::core {
namespace {

// The parents that match a record's moments include some whose upper bound lies under its largest
// flood. In simulations, counting these in full leaves a bounded river's predictive flood too low,
// and leaving them out makes it far too high.
constexpr double excluding_weight = 0.5;

struct MemberBlock {
  AnyParameters parameters;
  Real weight;
};

std::vector<MemberBlock> members_of(const Mixtures& mixtures, std::size_t record) {
  const AnyFamily& family = family_table()[mixtures.family];
  std::vector<MemberBlock> blocks;
  for (std::size_t first = 0; first < mixtures.members; first += lane_count) {
    AnyParameters p = filled<max_parameters>(nan);
    for (std::size_t i = 0; i < family.info.parameters.size(); ++i) {
      const std::size_t start = (i * mixtures.largest.size() + record) * mixtures.members + first;
      std::copy_n(&mixtures.parameters[start], std::min(lane_count, mixtures.members - first),
                  flat(&p[i]));
    }
    const Mask valid = family.valid(p);
    for (std::size_t i = 0; i < family.info.parameters.size(); ++i) {
      p[i] = where(valid, p[i], family.info.parameters[i].example);
    }
    const Mask excludes = family.support(p).high < mixtures.largest[record];
    blocks.push_back({p, where(valid, where(excludes, excluding_weight, 1.0), 0.0)});
  }
  return blocks;
}

}  // namespace

void mixture_floods(const Mixtures& mixtures, std::span<const double> chances,
                    std::span<double> floods, std::size_t record) {
  const AnyFamily& family = family_table()[mixtures.family];
  const auto apply = [&](Function function, const AnyParameters& p, Real x) {
    family.functions[static_cast<std::size_t>(function)](p, {&x, 1});
    return x;
  };
  const std::vector<MemberBlock> blocks = members_of(mixtures, record);
  AnyParameters fit = filled<max_parameters>(nan);
  for (std::size_t i = 0; i < family.info.parameters.size(); ++i) {
    fit[i] = mixtures.fits[i * mixtures.largest.size() + record];
  }
  for (std::size_t i = 0; i < chances.size(); ++i) {
    // The flow is the fit's own flood plus unit sinh(x), which reaches a heavy tail in a few steps.
    const double odds = chances[i] / (1 - chances[i]);
    const Real own = apply(Function::isf, fit, chances[i]);
    const Real unit = own - apply(Function::isf, fit, odds / (odds + 0.1));
    const auto flow = [&](Real x) { return fma(unit, std::sinh(first_lane(x)), own); };
    const auto excess = [&](Real x) {
      const Real at = flow(x);
      Real over = 0.0;
      Real total = 0.0;
      for (const auto& [parameters, weight] : blocks) {
        over = fma(weight, apply(Function::sf, parameters, at), over);
        total += weight;
      }
      const double chance = xsimd::reduce_add(over) / xsimd::reduce_add(total);
      const double found = std::log(chance / (1 - std::min(chance, 1.0)) / odds);
      return Real(std::abs(found) < 1e-7 ? 0 : found);
    };
    floods[record * chances.size() + i] =
        first_lane(flow(monotone_root(excess, 0.0, 0.15, {-700.0, 700.0}, unit > 0.0)));
  }
}

}  // namespace floodlab::core
