// The C interface: the settings of any estimator.
#include "c/models.hpp"

namespace floodlab::c {
namespace {

struct CutName {
  std::string_view name;
  Cut Censor::* side;
  Cut::Kind kind;
};

constexpr auto cut_names = std::to_array<CutName>({
    {.name = "below", .side = &Censor::lower, .kind = Cut::Kind::threshold},
    {.name = "above", .side = &Censor::upper, .kind = Cut::Kind::threshold},
    {.name = "smallest", .side = &Censor::lower, .kind = Cut::Kind::count},
    {.name = "largest", .side = &Censor::upper, .kind = Cut::Kind::count},
    {.name = "lower_fraction", .side = &Censor::lower, .kind = Cut::Kind::fraction},
    {.name = "upper_fraction", .side = &Censor::upper, .kind = Cut::Kind::fraction},
    {.name = "low_outliers", .side = &Censor::lower, .kind = Cut::Kind::low_outliers},
});

// In the order of Prior::Kind.
constexpr std::array prior_names{"uniform", "normal", "lognormal", "beta"};

// Keeps the change only if the engine accepts the result.
template <class Change>
int amend(floodlab_estimator* estimator, Change change) {
  return guarded([&] {
    require(estimator != nullptr, "the estimator is NULL");
    std::unique_ptr<Model> changed = estimator->model->copy();
    change(*changed);
    changed->check_settings();
    estimator->model = std::move(changed);
  });
}

void add_cut(Censor& censor, const CutName& cut, double value) {
  require(censor.*cut.side == Cut{}, "that side is already censored");
  require(cut.kind != Cut::Kind::low_outliers || value == 0 || value == 1,
          "low_outliers must be 1 or 0");
  if (value == 0 && cut.kind != Cut::Kind::threshold) return;
  require(std::isfinite(value), "a censoring level must be finite");
  censor.*cut.side = {.kind = cut.kind, .value = value};
  check_sides(censor);
}

}  // namespace

void require_numbers(std::string_view name, std::span<const double> values, std::size_t fewest,
                     std::size_t most) {
  if (values.size() < fewest || values.size() > most) {
    refuse(name, " must be ", fewest == 2 ? "two numbers" : "one number",
           most > fewest ? " or two" : "");
  }
  require(values.data() != nullptr, "an array is NULL");
  if (!std::isfinite(values.front()) || !std::isfinite(values.back())) {
    refuse(name, " must be finite");
  }
}

void Model::option(const char* /*name*/, std::span<const double> /*values*/) {
  refuse(title(), " has no options");
}

void Model::choice(const char* /*name*/, const char* /*word*/) {
  refuse(title(), " has no choices");
}

void Model::prior(const char* /*target*/, const Prior& /*prior*/) {
  refuse(title(), " takes no such prior: use floodlab_posterior_new");
}

void Model::follow(const char* /*what*/, const char* /*covariate*/) {
  refuse(title(), " cannot follow covariates: use floodlab_nonstationary_new");
}

}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

void floodlab_estimator_free(floodlab_estimator* estimator) { delete estimator; }

int floodlab_estimator_censor(floodlab_estimator* estimator, const char* kind, double value) {
  return amend(estimator, [&](Model& model) {
    const std::size_t index = index_of("kind of censoring", kind, cut_names, &CutName::name);
    add_cut(model.censor, cut_names[index], value);
  });
}

int floodlab_estimator_fix(floodlab_estimator* estimator, const char* parameter, double value) {
  return amend(estimator, [&](Model& model) {
    require(std::isfinite(value), "a fixed parameter must be finite");
    model.fixed[parameter_index(families()[model.family], parameter)] = value;
  });
}

int floodlab_estimator_option(floodlab_estimator* estimator, const char* option,
                              const double* values, size_t count) {
  return amend(estimator, [&](Model& model) { model.option(option, {values, count}); });
}

int floodlab_estimator_choice(floodlab_estimator* estimator, const char* option,
                              const char* choice) {
  return amend(estimator, [&](Model& model) { model.choice(option, choice); });
}

int floodlab_estimator_prior(floodlab_estimator* estimator, const char* target, const char* kind,
                             double first, double second, double low, double high) {
  return amend(estimator, [&](Model& model) {
    const auto known = static_cast<Prior::Kind>(index_of("kind of prior", kind, prior_names));
    if (known == Prior::Kind::uniform) first = second = 0;
    model.prior(target, {known, first, second, low, high});
  });
}

int floodlab_nonstationary_follow(floodlab_estimator* estimator, const char* what,
                                  const char* covariate) {
  return amend(estimator, [&](Model& model) { model.follow(what, covariate); });
}

const char* floodlab_estimator_caveat(const floodlab_estimator* estimator) {
  const char* text = "";
  guarded([&] {
    require(estimator != nullptr, "the estimator is NULL");
    text = lasting(estimator->model->warning());
  });
  return text;
}
