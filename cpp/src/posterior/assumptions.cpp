#include "posterior/assumptions.hpp"

#include "distributions/table.hpp"

namespace floodlab::core::bayes {

Assumptions::Assumptions(const PosteriorModel& model)
    : form(&form_of(model.family)),
      given(model.fixed),
      rating(model.rating),
      ratios(model.ratios),
      tolerance(model.tolerance) {
  const auto parameters = family_table()[model.family].info.parameters;
  for (const auto& [target, prior] : model.priors) {
    const bool positive =
        target.parameter ? parameters[*target.parameter].positive : form->logarithmic;
    const double lowest = positive ? 0 : -infinity;
    Belief belief{.target = target,
                  .density = PriorDensity(prior, lowest),
                  .coordinate = {},
                  .bounds = {prior.low > lowest ? prior.low : -infinity, prior.high}};
    for (std::size_t i = 0; i < form->links.size(); ++i) {
      if (target.parameter == form->links[i].parameter) belief.coordinate = Coordinate(i);
    }
    priors.push_back(belief);
  }
  for (std::size_t i = 0; i < form->links.size(); ++i) {
    const double value = given[form->links[i].parameter];
    fixed[i] = std::isnan(value) ? nan : form->links[i].inverse(value);
  }
  if (form->kind == Form::Kind::bounded) shapes[1] = -least_k;
}

Assumptions Assumptions::without_priors() const {
  Assumptions plain = *this;
  plain.priors.clear();
  plain.ratios.reset();
  if (has_free_shape() && form->info.shape_prior) {
    const PriorDensity usual(form->info.shape_prior->prior);
    const Prior flat{.low = usual.at_deviate(-4), .high = usual.at_deviate(4)};
    plain.priors.push_back(
        {prior_on(shape)->target, PriorDensity(flat), shape, {-infinity, infinity}});
  }
  return plain;
}

std::array<double, 2> Assumptions::bounds_of(const Belief& prior) const {
  std::array<double, 2> bounds = prior.bounds;
  if (prior.coordinate != shape) return bounds;
  const Link& link = form->links[shape];
  for (const double end : shapes) {
    const double value = first_lane(link(end));
    const bool upper = value > first_lane(link(0.5 * (shapes[0] + shapes[1])));
    if (end != -least_k && value > prior.density.low() && value < prior.density.high()) {
      bounds[upper ? 1 : 0] = value;
    }
  }
  return bounds;
}

const Assumptions::Belief* Assumptions::prior_on(Coordinate coordinate) const {
  const auto found = std::ranges::find(priors, std::optional(coordinate), &Belief::coordinate);
  return found == priors.end() ? nullptr : &*found;
}

const Assumptions::Belief* Assumptions::first_flood_prior() const {
  const auto found = std::ranges::find_if(priors, [](const Belief& b) { return !b.coordinate; });
  return found == priors.end() ? nullptr : &*found;
}

std::array<double, 2> Assumptions::shapes_within(double deviates) const {
  if (!has_free_shape()) return {fixed[shape], fixed[shape]};
  const auto at = [&](double deviate) {
    const double k = form->links[shape].inverse(prior_on(shape)->density.at_deviate(deviate));
    return std::clamp(k, shapes[0], shapes[1]);
  };
  const double one = at(-deviates);
  const double other = at(deviates);
  return {std::min(one, other), std::max(one, other)};
}

Real Assumptions::log_shape_prior(Real k) const {
  if (!has_free_shape()) return 0.0;
  const Link& link = form->links[shape];
  return prior_on(shape)->density.log_density(link(k)) + link.log_slope(k);
}

}  // namespace floodlab::core::bayes
