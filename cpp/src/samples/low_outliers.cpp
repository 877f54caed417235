#include "samples/low_outliers.hpp"

#include <map>

#include "samples/grubbs_beck.hpp"

namespace floodlab::core {
namespace {

constexpr double outward_level = 0.005;
constexpr double inward_level = 0.10;
constexpr double fewest_for_multiple = 10;
constexpr double fewest_positive = 6;
constexpr double log_of_zero = -20 * std::numbers::ln10;

// Whether a statistic is significant at each sweep's level.
struct Significance {
  Mask outward;
  Mask inward;
};
using RankTest = std::function<Significance(std::size_t r, Real statistic, Mask tested)>;

// The flows that the test sees, in ascending order.
class Ranked {
 public:
  explicit Ranked(const Sample& sample)
      : sample_(sample),
        ceiling_(sample.intervals().empty() ? Real(nan) : sample.intervals()[0].upper) {}

  Real size() const { return sample_.below() + sample_.kept(); }
  Real at(Real rank) const {
    return where(rank < sample_.below(), ceiling_, sample_.at(rank - sample_.below()));
  }
  Real count_up_to(Real flow) const {
    return where(ceiling_ <= flow, sample_.below(), 0.0) +
           sample_.sum([&](Real x, Real /*rank*/) { return Vector<1>{one_if(x <= flow)}; })[0];
  }

 private:
  const Sample& sample_;
  Real ceiling_;
};

// Lu's approximation to Bulletin 17B's 10% critical values.
Real single_test_deviate(Real n) {
  const Real log_n = log(n) / std::numbers::ln10;
  return -0.9043 + 3.345 * sqrt(log_n) - 0.4046 * log_n;
}

LowOutliers test(const Ranked& flows, bool single_wanted, const RankTest& test_rank) {
  const Real n = flows.size();
  const Real half = floor(0.5 * n);
  const Real zeros = flows.count_up_to(0.0);
  const Mask enough = n - zeros >= fewest_positive;
  const Mask single = enough & (Mask(single_wanted) | (zeros >= half));
  const Mask multiple = enough & (!single) & (n >= fewest_for_multiple);
  const Real zero = min(log_of_zero, log(flows.at(zeros)) - 10.0);

  // From the largest flow down, with Welford's running moments of the logarithms above.
  Real mean = 0.0;
  Real squares = 0.0;
  Real outward = 0.0;
  Real inward = half;
  Real critical = nan;
  for (std::size_t r = highest_count(n); r > 0; --r) {
    const auto rank = static_cast<double>(r);
    const Real above = n - rank;
    const Real deviation = where(zeros >= rank, zero, log(flows.at(rank - 1))) - mean;
    if (const Mask tested = multiple & (half >= rank); any(tested)) {
      // Ties can leave no spread.
      const Real statistic = where(deviation < 0.0, deviation * sqrt((above - 1.0) / squares), 0.0);
      const Significance significant = test_rank(r, max(statistic, -1e6), tested);
      outward = where(tested & significant.outward, max(outward, rank), outward);
      inward = where(tested & !significant.inward, rank - 1, inward);
    }
    const Real step = where(above >= 0.0, deviation / (above + 1.0), 0.0);
    squares = where(above > 0.0, fma(above * step, deviation, squares), squares);
    mean += step;
    if (const Mask last = single & (zeros == rank - 1); any(last)) {
      const Real bound = mean - single_test_deviate(above + 1.0) * sqrt(squares / above);
      critical = where(last, min(exp(bound), flows.at(n - 1.0)), critical);
    }
  }

  Real count = max(zeros, where(multiple, max(outward, inward), 0.0));
  if (any(single)) count = where(single, flows.count_up_to(critical * (1 - 1e-15)), count);
  const Real ceiling = where((count < n) & (single | (count > 0.0)), flows.at(count), -infinity);
  return {.critical = where(single, critical, ceiling), .ceiling = ceiling, .single = single};
}

using CriticalValues = std::vector<std::array<double, 2>>;  // outward and inward, by rank

// The p-value rises with the statistic, so samples of one size can share its critical values.
std::shared_ptr<const CriticalValues> critical_values(std::size_t n) {
  constexpr std::size_t most_sizes = 1024;
  thread_local std::map<std::size_t, std::shared_ptr<const CriticalValues>> known;
  if (const auto found = known.find(n); found != known.end()) return found->second;
  if (known.size() >= most_sizes) known.clear();
  CriticalValues values;
  std::array<double, 2> latest{-4, -3};
  for (std::size_t r = 1; r <= n / 2; ++r) {
    const GrubbsBeck distribution(n, r);
    latest = {distribution.critical_value(outward_level, latest[0]),
              distribution.critical_value(inward_level, latest[1])};
    values.push_back(latest);
  }
  return known[n] = std::make_shared<const CriticalValues>(std::move(values));
}

}  // namespace

LowOutliers find_low_outliers(const Sample& sample) {
  const Ranked flows(sample);
  const Lanes sizes = unpack(flows.size());
  std::array<std::shared_ptr<const CriticalValues>, lane_count> tables;
  return test(flows, false, [&](std::size_t r, Real statistic, Mask tested) {
    Lanes outward{};
    Lanes inward{};
    for_each_lane(tested, [&](std::size_t lane) {
      if (!tables[lane]) tables[lane] = critical_values(static_cast<std::size_t>(sizes[lane]));
      outward[lane] = (*tables[lane])[r - 1][0];
      inward[lane] = (*tables[lane])[r - 1][1];
    });
    return Significance{.outward = statistic < pack(outward), .inward = statistic < pack(inward)};
  });
}

LowOutliers find_low_outliers(const Sample& sample, bool single, std::vector<double>& p_values) {
  const Ranked flows(sample);
  const std::size_t n = highest_count(flows.size());
  return test(flows, single, [&](std::size_t r, Real statistic, Mask /*tested*/) {
    p_values.resize(n / 2);
    const double p = p_values[r - 1] = GrubbsBeck(n, r).p_value(statistic.get(0));
    return Significance{.outward = Mask(p < outward_level), .inward = Mask(p < inward_level)};
  });
}

}  // namespace floodlab::core
