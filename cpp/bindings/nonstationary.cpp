// Fits with covariates.
#include "engine/nonstationary.hpp"

#include "bindings.hpp"

namespace floodlab::python {
namespace {

// Its kind, its two parameters and its bounds.
using ShapePriorFields = std::tuple<std::uint8_t, double, double, double, double>;
// Its kind and what is given; then the first year and the count of each of its two periods.
using QuestionFields = std::tuple<std::uint8_t, Doubles, std::array<std::size_t, 4>>;

NonstationaryModel make_nonstationary_model(
    std::size_t family, const std::array<std::vector<std::size_t>, predictor_count>& covariates,
    const std::vector<double>& fixed, const std::optional<ShapePriorFields>& prior, double below,
    double above) {
  NonstationaryModel model{
      .family = family, .covariates = covariates, .below = below, .above = above};
  copy_leading(fixed, model.fixed);
  if (prior) {
    const auto& [kind, first, second, low, high] = *prior;
    model.shape_prior = Prior{static_cast<Prior::Kind>(kind), first, second, low, high};
  }
  coefficient_count(model);
  return model;
}

std::vector<SeriesArray> arrays_of(const py::list& sources) {
  std::vector<SeriesArray> arrays;
  for (const py::handle source : sources)
    arrays.push_back(std::get<SeriesArray>(source_of(source)));
  return arrays;
}

// The arrays of NonstationaryOutput, by name. `ends` holds the flows, and perhaps their upper ends.
py::dict nonstationary_arrays(const py::list& ends, const py::list& covariates,
                              const NonstationaryModel& model,
                              const std::vector<QuestionFields>& asked, const py::list& at,
                              const std::vector<double>& rates, bool lower_tail, double deviate,
                              bool modified, bool covariance, int threads) {
  const std::vector<SeriesArray> flows = arrays_of(ends);
  const std::vector<SeriesArray> observed = arrays_of(covariates);
  const std::vector<SeriesArray> stated = arrays_of(at);
  OrderedSeries source{.flows = flows.at(0), .covariates = observed};
  if (flows.size() > 1) source.upper = flows[1];
  const std::size_t count = series_count(source.flows);
  std::vector<Question> questions;
  for (const auto& [kind, given, years] : asked) {
    if (given.size() != 1 && std::cmp_not_equal(given.size(), count)) {
      throw std::invalid_argument("a question needs one value, or one for each series");
    }
    questions.push_back({.kind = static_cast<Question::Kind>(kind),
                         .given = {.data = given.data(), .repeated = given.size() == 1},
                         .at = {years[0], years[1]},
                         .versus = {years[2], years[3]}});
  }

  const std::size_t size = coefficient_count(model);
  NamedArrays arrays(count);
  NonstationaryOutput out{.count = count};
  arrays.add("status", out.status, {});
  arrays.add("flags", out.flags, {});
  arrays.add("size", out.size, {});
  arrays.add("log_likelihood", out.log_likelihood, {});
  arrays.add("coefficients", out.coefficients, {size});
  arrays.add("standard_errors", out.standard_errors, {size});
  arrays.add("ranges", out.ranges, {observed.size(), 2});
  arrays.add("answers", out.answers, {questions.size(), answer_size});
  if (covariance) arrays.add("covariance", out.covariance, {size, size});
  const NonstationaryQuery query{questions, stated, rates, lower_tail, deviate, modified};
  without_gil(threads, [&](const Execution& execution) {
    fit_nonstationary(source, model, query, out, execution);
  });
  return arrays.by_name;
}

}  // namespace

void bind_nonstationary(py::module_& module) {
  py::class_<NonstationaryModel>(module, "NonstationaryModel")
      .def(py::init(&make_nonstationary_model));
  module.def("nonstationary_families", [] {
    return std::vector(nonstationary_families().begin(), nonstationary_families().end());
  });
  module.def("fit_nonstationary", nonstationary_arrays);
}

}  // namespace floodlab::python
