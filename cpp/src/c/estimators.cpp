// The C interface: estimators.
#include <algorithm>
#include <cmath>

#include "c/interface.hpp"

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

// Keeps the change only if the engine accepts the result.
template <class Change>
int amend(floodlab_estimator* estimator, Change change) {
  return guarded([&] {
    require(estimator != nullptr, "the estimator is NULL");
    Estimator settings = estimator->settings;
    change(settings, methods()[settings.method]);
    completed(settings);
    estimator->settings = settings;
  });
}

void add_cut(Censor& censor, const CutName& cut, double value) {
  require(censor.*cut.side == Cut{}, "that side is already censored");
  require(cut.kind != Cut::Kind::low_outliers || value == 0 || value == 1,
          "low_outliers must be 1 or 0");
  if (value == 0 && cut.kind != Cut::Kind::threshold) return;
  censor.*cut.side = {.kind = cut.kind, .value = value};
  const auto& [lower, upper] = censor;
  if (lower.kind != upper.kind) return;
  require(cut.kind != Cut::Kind::threshold || lower.value < upper.value,
          "below must be less than above");
  require(cut.kind != Cut::Kind::fraction || lower.value + upper.value < 1,
          "lower_fraction and upper_fraction together leave nothing to fit");
}

std::size_t option_index(const MethodInfo& method, const char* name) {
  return index_of("option of " + std::string(method.name), name, method.options, &OptionInfo::name);
}

OptionValue option_value(const OptionInfo& option, const double* values, std::size_t count) {
  const auto demand = [&](bool met, const char* form) {
    if (!met) throw std::invalid_argument(std::string(option.name) + " must be " + form);
  };
  demand(option.kind != OptionKind::choice, "a word, and so set as a choice");
  if (option.kind == OptionKind::pwm_position || option.kind == OptionKind::paper_position) {
    demand(count == 1 || count == 2, "one number or two");
  } else if (option.kind == OptionKind::pair) {
    demand(count == 2, "two numbers");
  } else {
    demand(count == 1, "one number");
  }
  require(values != nullptr, "an array is NULL");
  demand(std::isfinite(values[0]) && std::isfinite(values[count - 1]), "finite");
  return {.first = values[0], .second = count == 2 ? values[1] : unset};
}

}  // namespace
}  // namespace floodlab::c

using namespace floodlab;
using namespace floodlab::c;

int floodlab_estimator_new(const char* family, const char* method, floodlab_estimator** estimator) {
  return guarded([&] {
    require(estimator != nullptr, "there is no place for the estimator");
    *estimator = nullptr;
    const auto own = methods_of(family_index(family));
    const MethodInfo& found =
        own[index_of(std::string("method for ") + family, method, own, &MethodInfo::name)];
    *estimator =
        new floodlab_estimator{{.method = static_cast<std::size_t>(&found - methods().data())}};
  });
}

void floodlab_estimator_free(floodlab_estimator* estimator) { delete estimator; }

int floodlab_estimator_censor(floodlab_estimator* estimator, const char* kind, double value) {
  return amend(estimator, [&](Estimator& settings, const MethodInfo& /*method*/) {
    const std::size_t index = index_of("kind of censoring", kind, cut_names, &CutName::name);
    add_cut(settings.censor, cut_names[index], value);
  });
}

int floodlab_estimator_fix(floodlab_estimator* estimator, const char* parameter, double value) {
  return amend(estimator, [&](Estimator& settings, const MethodInfo& method) {
    require(std::isfinite(value), "a fixed parameter must be finite");
    settings.fixed[parameter_index(families()[method.family], parameter)] = value;
  });
}

int floodlab_estimator_option(floodlab_estimator* estimator, const char* option,
                              const double* values, size_t count) {
  return amend(estimator, [&](Estimator& settings, const MethodInfo& method) {
    const std::size_t index = option_index(method, option);
    settings.options[index] = option_value(method.options[index], values, count);
  });
}

int floodlab_estimator_choice(floodlab_estimator* estimator, const char* option,
                              const char* choice) {
  return amend(estimator, [&](Estimator& settings, const MethodInfo& method) {
    const std::size_t index = option_index(method, option);
    const OptionInfo& info = method.options[index];
    if (info.kind != OptionKind::choice) {
      throw std::invalid_argument(std::string(option) + " takes numbers, not a word");
    }
    settings.options[index] = {.first =
                                   static_cast<double>(index_of(option, choice, info.choices))};
  });
}

const char* floodlab_estimator_caveat(const floodlab_estimator* estimator) {
  const char* caveat = "";
  guarded([&] {
    require(estimator != nullptr, "the estimator is NULL");
    const MethodInfo& method = methods()[estimator->settings.method];
    // The TCEV's is about a shape that is not given.
    for (std::size_t i = 0; i < method.options.size(); ++i) {
      const bool given = !std::isnan(estimator->settings.options[i].first);
      if (given && method.options[i].name == "shape") return;
    }
    caveat = lasting(method.caveat);
  });
  return caveat;
}
