// Awkward input, drawn at random from a seed.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>
#include <vector>

#include "engine/engine.hpp"

namespace floodlab::testing {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

class Inputs {
 public:
  Inputs(std::uint64_t stream, std::size_t seed) : bits_(stream + seed), seed_(seed) {}

  // Instrumented code takes seconds to search a long series' likelihood, or to prepare the multiple
  // Grubbs-Beck test for a new length. The first seeds, which CI runs, keep those short.
  bool quick() const { return seed_ < 20; }
  std::size_t longest_tested() const { return std::min<std::size_t>(11 + seed_ / 20, 70); }

  std::size_t below(std::size_t count) { return bits_() % count; }
  bool one_in(std::size_t count) { return below(count) == 0; }
  double uniform() { return (static_cast<double>(bits_() >> 12) + 0.5) * 0x1p-52; }
  template <class T>
  T any_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

  double unit() {
    return one_in(2) ? 1 : any_of({1e300, 1e-300, 1e305, 1e150, 1e-150, 1e-311, 5e-324, -1.0});
  }

  double extreme() {
    const double size = any_of({0.0, 5e-324, 1e-300, 1e-17, 1e-8, 1.0, 50.0, 1e17, 1e300, 1.7e308});
    return one_in(2) ? size : -size;
  }

  // Flows of about 100 units, spoilt in up to two ways.
  std::vector<double> series(std::size_t length, double unit) {
    std::vector<double> flows(length);
    const double k = any_of({-0.1, -0.1, 0.2, -0.6, -2.0, 0.9, 3.0});
    for (double& x : flows) x = 100 + 30 * (1 - std::pow(-std::log(uniform()), k)) / k;
    for (std::size_t i = below(3); i > 0 && length > 0; --i) spoil(flows);
    for (double& x : flows) x *= unit;
    return flows;
  }

  Censor censor(std::size_t length, double unit) {
    const Cut outliers{.kind = Cut::Kind::low_outliers};
    const bool tested = length <= longest_tested() && one_in(4);
    return {.lower = tested ? outliers : cut(length, 90 * unit), .upper = cut(length, 140 * unit)};
  }

  // Left, right and interval censoring, among the exact flows or beyond them.
  std::vector<CensoredGroup> groups(double unit) {
    std::vector<CensoredGroup> result(1 + below(3));
    for (auto& [lower, upper, count] : result) {
      const double flow = any_of({0.0, 20.0, 100.0, 130.0, 900.0}) * unit;
      const double next = flow + any_of({0.0, 1.0, 80.0}) * std::abs(unit);
      const std::size_t kind = below(3);
      lower = kind == 0 ? -infinity : flow;
      upper = kind == 1 ? infinity : std::max(next, std::nextafter(flow, infinity));
      count = any_of({0.0, 1.0, 1.0, 3.0, 200.0, 1e8});
    }
    return result;
  }

  // The engine may refuse its fixed parameters or its options.
  Estimator estimator(std::size_t index, double unit) {
    const MethodInfo& method = methods()[index];
    const auto parameters = families()[method.family].parameters;
    Estimator result{.method = index};
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      if ((method.fixable >> i & 1U) == 0 || !one_in(8)) continue;
      result.fixed[i] = any_of({parameters[i].example, parameters[i].example * unit, extreme()});
    }
    for (std::size_t i = 0; i < method.options.size(); ++i) {
      if (one_in(3)) result.options[i] = option(method.options[i]);
    }
    return result;
  }

 private:
  void spoil(std::vector<double>& flows) {
    const std::size_t kind = below(11);
    const std::size_t chosen = below(flows.size());
    const double first = flows[0];
    for (std::size_t i = 0; i < flows.size(); ++i) {
      double& x = flows[i];
      const std::array spoilt{
          unset,                                   // nothing is known
          one_in(3) ? unset : x,                   // gaps
          i < 4 ? x : unset,                       // a short record, padded
          std::round(x / 40) * 40,                 // ties
          first,                                   // constant
          i == chosen ? x : first,                 // all but constant
          first * (1 + 0x1p-52 * any_of({0, 1})),  // different in the last bit
          one_in(3) ? 0 : x,                       // dry years
          x + 1e15,                                // a far datum
          i == chosen ? (one_in(4) ? infinity : extreme()) : x,
          std::pow(10, 600 * uniform() - 300),
      };
      x = spoilt[kind];
    }
  }

  Cut cut(std::size_t length, double flow) {
    using enum Cut::Kind;
    const auto hidden = static_cast<double>(any_of({1UL, 2UL, length / 2, length, length + 5}));
    return any_of<Cut>({{},
                        {},
                        {.kind = threshold, .value = one_in(4) ? extreme() : flow},
                        {.kind = count, .value = hidden},
                        {.kind = fraction, .value = any_of({1e-9, 0.1, 0.3, 0.5, 0.999})}});
  }

  OptionValue option(const OptionInfo& info) {
    const auto number = [&](double lowest, double highest) {
      const double typical = any_of({0.0, 0.35, 1.0, 2.0, 5.0, extreme()});
      return std::clamp(typical, lowest, highest);
    };
    const bool apart = !std::isnan(info.second_lowest);
    const double first = number(info.lowest, info.highest);
    if (info.kind != OptionKind::pair) return {.first = first};
    return {.first = first,
            .second = apart ? number(info.second_lowest, info.second_highest)
                            : number(info.lowest, info.highest)};
  }

  std::mt19937_64 bits_;
  std::size_t seed_;
};

}  // namespace floodlab::testing
