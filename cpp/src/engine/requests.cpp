#include "engine/requests.hpp"

#include <algorithm>
#include <cmath>

#include "contract/kernels.hpp"

namespace floodlab {
namespace {

// Sizes are reported as 32-bit integers.
constexpr double longest_series = std::numeric_limits<std::int32_t>::max();

bool is_whole(double value) { return value == std::floor(value); }

void check(const ParameterInfo& parameter, double value) {
  if (!std::isfinite(value) || (parameter.positive && value <= 0)) {
    refuse(parameter.name, " must be ", parameter.positive ? "positive and " : "", "finite, not ",
           value);
  }
}

void check(const Cut& cut) {
  require(std::isfinite(cut.value), "a censoring level must be finite");
  if (cut.kind == Cut::Kind::count) {
    require(cut.value >= 0 && is_whole(cut.value), "a censored count must be a whole number");
  } else if (cut.kind == Cut::Kind::fraction) {
    require(cut.value >= 0 && cut.value < 1, "a censored fraction must lie in [0, 1)");
  }
}

void check(const Censor& censor) {
  check(censor.lower);
  check(censor.upper);
  require(censor.upper.kind != Cut::Kind::low_outliers, "low outliers lie on the lower side");
}

// The positions (i - a)/(n + b) must lie in [0, 1], and a paper's strictly inside.
OptionValue completed_position(OptionValue value, OptionKind kind) {
  const bool paper = kind == OptionKind::paper_position;
  if (std::isnan(value.second)) value.second = paper ? 1 - 2 * value.first : 0;
  const double room = std::min(1 - value.first, value.first + value.second);
  if (!std::isfinite(value.first + value.second) || room < 0 || (paper && room == 0)) {
    refuse("the plotting position (i - ", value.first, ")/(n + ", value.second,
           ") does not stay between 0 and 1");
  }
  return value;
}

OptionValue completed(const OptionInfo& option, OptionValue value) {
  if (std::isnan(value.first)) return option.preset;
  if (option.kind == OptionKind::pwm_position || option.kind == OptionKind::paper_position) {
    return completed_position(value, option.kind);
  }
  if (!std::isnan(option.second_lowest)) {
    if (!(value.first >= option.lowest && value.first <= option.highest &&
          value.second >= option.second_lowest && value.second <= option.second_highest)) {
      refuse(option.name, " must be a number from ", option.lowest, " to ", option.highest,
             " and one from ", option.second_lowest, " to ", option.second_highest, ", not (",
             value.first, ", ", value.second, ")");
    }
    return value;
  }
  const bool listed = option.kind == OptionKind::flag || option.kind == OptionKind::choice;
  const double choices =
      option.kind == OptionKind::flag ? 2 : static_cast<double>(option.choices.size());
  const double lowest = listed ? 0 : option.lowest;
  const double highest = listed ? choices - 1 : option.highest;
  const bool whole = listed || option.kind == OptionKind::integer;
  for (const double number :
       {value.first, option.kind == OptionKind::pair ? value.second : value.first}) {
    if (!(number >= lowest && number <= highest) || (whole && !is_whole(number))) {
      refuse(option.name, " must be ", whole ? "a whole number " : "", "from ", lowest, " to ",
             highest, ", not ", number);
    }
  }
  return value;
}

void check(const SeriesArray& array) {
  require(!array.shape.empty(), "an array of series needs a time axis");
  require(array.type <= ValueType::u8, "unknown value type");
  require(array.values.strides.size() == array.shape.size() &&
              (array.mask.data == nullptr || array.mask.strides.size() == array.shape.size()),
          "an array needs a stride for each axis");
  require(array.values.data != nullptr || std::ranges::count(array.shape, 0U) > 0,
          "the array has no data");
  floodlab::check(array.censor, array);
  require(!std::isinf(array.perception), "a perception threshold must be finite");
  auto length = static_cast<double>(array.shape.back());
  for (const CensoredGroup& group : array.censored) {
    require(group.lower < group.upper && (std::isfinite(group.lower) || std::isfinite(group.upper)),
            "a censored group needs lower < upper, one of them finite");
    require(group.count >= 0 && is_whole(group.count), "a censored count must be a whole number");
    length += group.count;
  }
  require(length <= longest_series, "a series can have at most 2147483647 values");
}

void check(const RandomSeries& series) {
  floodlab::check(series.parent);
  check(series.censor);
  double before = 0;
  for (const auto& [parent, from] : series.others) {
    floodlab::check(parent);
    require(from >= before && from <= 1, "a mixture's weights must be shares of 1");
    before = from;
  }
  require(static_cast<double>(series.length) <= longest_series,
          "a series can have at most 2147483647 values");
}

}  // namespace

const FamilyInfo& family_at(std::size_t index) {
  require(index < families().size(), "unknown family");
  return families()[index];
}

void check(const Distribution& distribution) {
  const FamilyInfo& family = family_at(distribution.family);
  for (std::size_t i = 0; i < family.parameters.size(); ++i) {
    check(family.parameters[i], distribution.parameters[i]);
  }
  if (!kernels().valid(distribution))
    refuse("no ", family.title, " distribution has these parameters");
}

void check_fixed(const Parameters& fixed, const FamilyInfo& family) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < max_parameters; ++i) {
    if (std::isnan(fixed[i])) continue;
    require(i < family.parameters.size(), "more parameters are fixed than the family has");
    check(family.parameters[i], fixed[i]);
    ++count;
  }
  require(count < family.parameters.size(), "every parameter is fixed, so there is nothing to fit");
}

void check(const Statistic& statistic) {
  if (statistic.order < 1 || statistic.order > max_statistic_order) {
    refuse("the number of moments must be from 1 to ", max_statistic_order);
  }
  if (std::max(statistic.trim_smallest, statistic.trim_largest) > max_trim) {
    refuse("at most ", max_trim, " values can be trimmed from each end");
  }
  const bool positioned = !std::isnan(statistic.plotting_position.first);
  if (positioned) completed_position(statistic.plotting_position, OptionKind::pwm_position);
  require(statistic.trim_smallest + statistic.trim_largest == 0 ||
              (statistic.kind == Statistic::Kind::lmoments && !positioned),
          "only the unbiased L-moments can be trimmed");
}

void check(const LimitRequest& request, const MethodInfo& method) {
  require(request.deviate > 0 && std::isfinite(request.deviate), "the deviate must be positive");
  for (const auto& [exceedance, parameter] : request.targets) {
    require(method.profile >= (parameter ? Profiled::everything : Profiled::floods),
            "the method has no such profile likelihood");
    require(parameter ? *parameter < family_at(method.family).parameters.size()
                      : exceedance > 0 && exceedance < 1,
            "a target needs a probability in (0, 1), or a parameter");
  }
}

void check(const Source& source) {
  std::visit([](const auto& kind) { check(kind); }, source);
}

void check(const Censor& censor, const Source& source) {
  check(censor);
  const auto* array = std::get_if<SeriesArray>(&source);
  require(censor == Censor{} || array == nullptr ||
              (array->censored.empty() && std::isnan(array->perception)),
          "series with censored groups cannot be censored again");
}

Estimator completed(Estimator estimator) {
  require(estimator.method < methods().size(), "unknown method");
  const MethodInfo& method = methods()[estimator.method];
  const FamilyInfo& family = family_at(method.family);
  check(estimator.censor);
  for (std::size_t i = 0; i < family.parameters.size(); ++i) {
    if (!std::isnan(estimator.fixed[i]) && (method.fixable >> i & 1U) == 0) {
      refuse(method.name, " cannot hold ", family.parameters[i].name, " fixed");
    }
  }
  check_fixed(estimator.fixed, family);
  for (std::size_t i = 0; i < method.options.size(); ++i) {
    estimator.options[i] = completed(method.options[i], estimator.options[i]);
  }
  return estimator;
}

void check(const Prior& prior, std::string_view name, bool positive) {
  using enum Prior::Kind;
  const auto& [kind, first, second, low, high] = prior;
  require(kind <= beta, "unknown kind of prior");
  require(low < high, "a prior's lower bound must be under its upper bound");
  require(kind == normal || kind == lognormal || std::isfinite(high - low),
          "a uniform or beta prior needs finite bounds");
  require(kind == uniform ||
              (std::isfinite(first + second) && second > 0 && (kind == normal || first > 0)),
          "a prior's parameters must be finite, and all but a normal's mean positive");
  if ((positive || kind == lognormal) && (high <= 0 || (kind == beta && low < 0))) {
    refuse("the prior on ", name, " must lie on positive values");
  }
}

}  // namespace floodlab
