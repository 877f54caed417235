#include <bit>
#include <limits>

// Sources of series, and the fits and statistics of them.
#include "bindings.hpp"

namespace floodlab::python {
namespace {

using Pair = std::pair<double, double>;
using Bytes = py::array_t<std::uint8_t>;

ValueType value_type(const py::dtype& dtype) {
  // In the order of ValueType.
  constexpr std::array<std::pair<char, py::ssize_t>, 10> types{{{'f', 8},
                                                                {'f', 4},
                                                                {'i', 8},
                                                                {'i', 4},
                                                                {'i', 2},
                                                                {'i', 1},
                                                                {'u', 8},
                                                                {'u', 4},
                                                                {'u', 2},
                                                                {'u', 1}}};
  const auto index =
      std::ranges::find(types, std::pair(dtype.kind(), dtype.itemsize())) - types.begin();
  constexpr char foreign_order = std::endian::native == std::endian::little ? '>' : '<';
  if (index == std::ssize(types) || dtype.byteorder() == foreign_order) {
    throw std::invalid_argument("unsupported array type");
  }
  return static_cast<ValueType>(index);
}

// Keeps alive the memory that a SeriesArray points into.
class ArraySource {
 public:
  ArraySource(py::array values, std::optional<py::array> mask,
              const std::vector<std::array<double, 3>>& censored, const Censor& censor,
              double perception)
      : values_(std::move(values)),
        mask_(std::move(mask)),
        censor_(censor),
        perception_(perception),
        type_(value_type(values_.dtype())),
        groups_(groups_of(censored)) {
    if (mask_ && (mask_->itemsize() != 1 || !mask_->attr("shape").equal(values_.attr("shape")))) {
      throw std::invalid_argument("a mask must be bytes in the shape of its values");
    }
    for (py::ssize_t axis = 0; axis < values_.ndim(); ++axis) {
      shape_.push_back(static_cast<std::size_t>(values_.shape(axis)));
      strides_.push_back(values_.strides(axis));
      if (mask_) mask_strides_.push_back(mask_->strides(axis));
    }
  }

  SeriesArray view() const {
    return {.shape = shape_,
            .type = type_,
            .values = {.data = values_.data(), .strides = strides_},
            .mask = {.data = mask_ ? mask_->data() : nullptr, .strides = mask_strides_},
            .censored = groups_,
            .censor = censor_,
            .perception = perception_};
  }

 private:
  py::array values_;
  std::optional<py::array> mask_;
  Censor censor_;
  double perception_;
  ValueType type_;
  std::vector<std::size_t> shape_;
  std::vector<std::ptrdiff_t> strides_, mask_strides_;
  std::vector<CensoredGroup> groups_;
};

Censor make_censor(std::uint8_t lower_kind, double lower, std::uint8_t upper_kind, double upper) {
  return {.lower = {.kind = static_cast<Cut::Kind>(lower_kind), .value = lower},
          .upper = {.kind = static_cast<Cut::Kind>(upper_kind), .value = upper}};
}

Estimator make_estimator(std::size_t method, const Censor& censor, const std::vector<double>& fixed,
                         const std::vector<Pair>& options) {
  Estimator result{.method = method, .censor = censor};
  std::vector<OptionValue> values;
  values.reserve(options.size());
  for (const auto& [first, second] : options) values.push_back({.first = first, .second = second});
  copy_leading(fixed, result.fixed);
  copy_leading(values, result.options);
  return completed(result);
}

void add_likelihood(py::list& arrays, std::size_t parameters, FitOutput& out) {
  out.log_likelihood = add_array<double>(arrays, {out.count});
  out.aic = add_array<double>(arrays, {out.count});
  out.covariance = add_array<double>(arrays, {parameters, parameters, out.count});
}

// For each estimator: parameters, status and flags; with `details`, size; and then for a likelihood
// method, log-likelihood, AIC and covariance.
py::list fit_arrays(const py::handle& series, const std::vector<Estimator>& estimators,
                    bool details, int threads) {
  const Source source = source_of(series);
  const std::size_t count = series_count(source);
  py::list results;
  std::vector<FitTask> tasks;
  for (const Estimator& estimator : estimators) {
    const MethodInfo& method = methods()[estimator.method];
    const std::size_t n = families()[method.family].parameters.size();
    py::list arrays;
    FitOutput out{.count = count,
                  .parameters = add_array<double>(arrays, {n, count}),
                  .status = add_array<std::uint8_t>(arrays, {count}),
                  .flags = add_array<std::uint8_t>(arrays, {count})};
    if (details) out.size = add_array<std::int32_t>(arrays, {count});
    if (details && method.likelihood) add_likelihood(arrays, n, out);
    tasks.push_back({.estimator = estimator, .output = out});
    results.append(arrays);
  }
  without_gil(threads, [&](const Execution& execution) { fit(source, tasks, execution); });
  return results;
}

// The smallest flow, and whether the fit gives more than a `share` of its probability to negative
// flows or ends within a `factor` of the largest. This spares most fits Python's slower look.
std::pair<double, bool> screened(std::size_t family, std::span<const double> parameters,
                                 std::span<const double> flows, Pair share_and_factor) {
  double smallest = std::numeric_limits<double>::infinity();
  double largest = -smallest;
  for (const double flow : flows) {  // these pass over NaN
    smallest = std::min(smallest, flow);
    largest = std::max(largest, flow);
  }
  std::array<Column, max_parameters> columns{};
  for (std::size_t i = 0; i < parameters.size(); ++i)
    columns[i] = {.data = &parameters[i], .repeated = true};
  const std::array ends{0.0, share_and_factor.second * largest};
  std::array<double, 2> cdf{};
  evaluate(family, Function::cdf, std::span(columns).first(parameters.size()),
           {.data = ends.data()}, cdf);
  return {smallest,
          smallest == 0 || (smallest > 0 && cdf[0] > share_and_factor.first) || cdf[1] == 1};
}

// One series, without the cost of arrays: parameters, status, flags, size, the two results of
// `screened`, and for a likelihood method the last three arrays of fit_arrays.
py::tuple fit_one(const Doubles& flows, const std::vector<std::array<double, 3>>& censored,
                  const Estimator& estimator, Pair doubt) {
  const std::array shape{static_cast<std::size_t>(flows.size())};
  const std::array<std::ptrdiff_t, 1> strides{sizeof(double)};
  const std::vector<CensoredGroup> groups = groups_of(censored);
  const SeriesArray series{
      .shape = shape, .values = {.data = flows.data(), .strides = strides}, .censored = groups};
  const MethodInfo& method = methods()[estimator.method];
  const std::size_t n = families()[method.family].parameters.size();
  Parameters parameters{};
  std::uint8_t status = 0;
  std::uint8_t flags = 0;
  std::int32_t size = 0;
  FitTask task{
      .estimator = estimator,
      .output = {.count = 1, .parameters = parameters.data(), .status = &status, .flags = &flags}};
  task.output.size = &size;
  py::list likelihood;
  if (method.likelihood) add_likelihood(likelihood, n, task.output);
  without_gil(1, [&](const Execution& execution) { fit(series, {&task, 1}, execution); });
  py::tuple values(n);
  for (std::size_t i = 0; i < n; ++i) values[i] = parameters[i];
  const auto [smallest, doubtful] =
      screened(method.family, std::span(parameters).first(n), {flows.data(), shape[0]}, doubt);
  return py::make_tuple(values, status, flags, size, smallest, doubtful,
                        method.likelihood ? py::object(likelihood) : py::none());
}

py::tuple statistics_arrays(const py::handle& series, bool pwm, std::size_t order,
                            std::pair<std::size_t, std::size_t> trim, Pair position,
                            const Censor& censor, std::uint8_t filling, int threads) {
  const Source source = source_of(series);
  const Statistic statistic{
      .kind = pwm ? Statistic::Kind::pwm : Statistic::Kind::lmoments,
      .order = order,
      .trim_smallest = trim.first,
      .trim_largest = trim.second,
      .plotting_position = {.first = position.first, .second = position.second},
      .censor = censor,
      .filling = static_cast<Statistic::Filling>(filling)};
  const std::size_t count = series_count(source);
  Doubles values(std::vector{count, std::min(order, max_statistic_order)});
  Bytes status(std::vector{count});
  const auto values_out = writable(values);
  const auto status_out = writable(status);
  without_gil(threads, [&](const Execution& execution) {
    sample_statistics(source, statistic, values_out, status_out, execution);
  });
  return py::make_tuple(values, status);
}

RandomSeries mixed_with(RandomSeries series,
                        const std::vector<std::pair<Distribution, double>>& others) {
  for (const auto& [parent, from] : others)
    series.others.push_back({.parent = parent, .from = from});
  return series;
}

Doubles draw_array(const RandomSeries& series, int threads) {
  Doubles values(std::vector{series.count, series.length});
  const auto out = writable(values);
  without_gil(threads, [&](const Execution& execution) { draw(series, out, execution); });
  return values;
}

// Their flows, or with `Summarised` their L-moments.
template <bool Summarised>
Doubles draw_regions(const std::vector<Distribution>& parents,
                     const std::vector<std::size_t>& lengths, double lag1, double correlation,
                     std::uint64_t seed, std::uint64_t first, std::size_t count, int threads) {
  if (parents.empty() || parents.size() != lengths.size()) {
    throw std::invalid_argument("each site needs a parent and a length");
  }
  std::vector<RandomRegions::Site> sites(parents.size());
  for (std::size_t i = 0; i < sites.size(); ++i)
    sites[i] = {.parent = parents[i], .length = lengths[i]};
  const RandomRegions regions{.sites = sites,
                              .lag1 = lag1,
                              .correlation = correlation,
                              .count = count,
                              .seed = seed,
                              .first_replicate = first};
  Doubles values(Summarised ? std::vector<std::size_t>{5, sites.size(), count}
                            : std::vector{count, sites.size(), std::ranges::max(lengths)});
  const auto out = writable(values);
  without_gil(threads, [&](const Execution& execution) {
    Summarised ? draw_lmoments(regions, out, execution) : draw(regions, out, execution);
  });
  return values;
}

Doubles fit_lmoment_sets(const Estimator& estimator, const Doubles& lmoments, int threads) {
  const std::span given(lmoments.data(), static_cast<std::size_t>(lmoments.size()));
  const std::size_t n = families()[methods()[estimator.method].family].parameters.size();
  Doubles parameters(std::vector{n, given.size() / 5});
  const auto out = writable(parameters);
  without_gil(threads,
              [&](const Execution& execution) { fit_lmoments(estimator, given, out, execution); });
  return parameters;
}

}  // namespace

std::vector<CensoredGroup> groups_of(const std::vector<std::array<double, 3>>& censored) {
  std::vector<CensoredGroup> groups;
  groups.reserve(censored.size());
  for (const auto& [lower, upper, count] : censored) {
    groups.push_back({.lower = lower, .upper = upper, .count = count});
  }
  return groups;
}

Source source_of(const py::handle& object) {
  if (py::isinstance<ArraySource>(object)) return object.cast<const ArraySource&>().view();
  return object.cast<RandomSeries>();
}

void bind_fitting(py::module_& module) {
  py::class_<Censor>(module, "Censor").def(py::init(&make_censor));
  py::class_<Estimator>(module, "Estimator").def(py::init(&make_estimator));
  py::class_<ArraySource>(module, "ArraySource")
      .def(py::init<py::array, std::optional<py::array>, const std::vector<std::array<double, 3>>&,
                    const Censor&, double>(),
           py::arg("values"), py::arg("mask"), py::arg("censored"), py::arg("censor") = Censor{},
           py::arg("perception") = unset);
  py::class_<RandomSeries>(module, "RandomSeries")
      .def(py::init<Distribution, std::size_t, std::size_t, std::uint64_t, std::uint32_t,
                    std::uint64_t, Censor>())
      .def("mixed_with", mixed_with);
  module.attr("CHOICE_STREAM") = choice_stream;
  module.def("fit", fit_arrays);
  module.def("fit_one", fit_one);
  module.def("sample_statistics", statistics_arrays);
  module.def("draw", draw_array);
  module.def("draw_regions", draw_regions<false>);
  module.def("draw_lmoments", draw_regions<true>);
  module.def("fit_lmoments", fit_lmoment_sets);
}

}  // namespace floodlab::python
