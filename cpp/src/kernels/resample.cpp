// Records drawn again from a fit: the parametric bootstrap, and its inverse, in which each
// replicate's random numbers are held and the parent is moved until the estimate equals the
// record's (Guerrier, Karemera, Orso and Victoria-Feser, 2019).
#include "distributions/table.hpp"
#include "estimators/solve.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
#include "math/sort.hpp"

namespace floodlab::core {
namespace {

// Simulations use stream 0, so a study's samples and their intervals are independent.
constexpr std::uint64_t resampling_stream = 0x72657361;
constexpr int max_iterations = 16;

bool has_thresholds(const Stratum& stratum) {
  return stratum.low > -infinity || stratum.high < infinity;
}

// The estimates of a block of replicates, as a function of their parents.
class Replicates {
 public:
  explicit Replicates(const Resampling& request)
      : request_(&request),
        family_(&family_table()[method_table()[request.estimator.method].info.family]),
        complete_(std::ranges::none_of(request.scheme, has_thresholds)) {
    for (const Stratum& stratum : request.scheme) years_ += stratum.years;
    variates_.resize(round_up(years_ + 1, row_padding));
    rows_.resize(variates_.size());
  }

  const FamilyInfo& family() const { return family_->info; }

  void start_at(std::size_t replicate) {
    RandomRows::across({request_->seed, resampling_stream}, replicate).fill(variates_);
    // Without thresholds the flows then come out sorted.
    if (complete_) sort_lanes(variates_.data(), years_);
    family_->prepare(std::span(variates_).first(years_));
  }

  // NaN where there is no fit.
  AnyParameters operator()(const AnyParameters& parent) {
    const std::span<Real> flows = std::span(rows_).first(years_);
    std::copy_n(variates_.begin(), years_, flows.begin());
    family_->finish(parent, flows);

    Mask usable = family_->valid(parent);
    for (const Real flow : flows) usable = usable & !is_nan(flow);
    const Sample observed =
        complete_ ? Sample(rows_.data(), Layout::across, static_cast<double>(years_)) : observe();
    const Estimator& estimator = request_->estimator;
    Estimate estimate;
    estimate.fail(!usable, Status::overflow);
    if (estimator.censor == Censor{}) {
      solve(estimator, observed, observed, estimate);
    } else {
      solve(estimator, observed, observed.hiding(estimator.censor), estimate);
    }
    return where(estimate.ok(), estimate.parameters, filled<max_parameters>(nan));
  }

 private:
  Sample observe() {
    Real exact = static_cast<double>(years_);
    std::vector<Interval> hidden;
    std::size_t first = 0;
    for (const Stratum& stratum : request_->scheme) {
      Interval under{.lower = -infinity, .upper = stratum.low, .count = 0.0};
      Interval over{.lower = stratum.high, .upper = infinity, .count = 0.0};
      for (Real& flow : std::span(rows_).subspan(first, stratum.years)) {
        under.count += one_if(flow < stratum.low);
        over.count += one_if(flow > stratum.high);
        flow = where((flow >= stratum.low) & (flow <= stratum.high), flow, infinity);
      }
      if (stratum.low > -infinity) hidden.push_back(under);
      if (stratum.high < infinity) hidden.push_back(over);
      exact -= under.count + over.count;
      first += stratum.years;
    }
    sort_lanes(rows_.data(), years_);
    return {rows_.data(), Layout::across, exact, std::move(hidden)};
  }

  const Resampling* request_;
  const AnyFamily* family_;
  bool complete_;
  std::size_t years_ = 0;
  std::vector<Real> variates_, rows_;
};

// Gauss-Newton in a trust region. Each unknown is measured from the record's estimate in its own
// unit, and logarithmically if it must be positive.
class Inversion {
 public:
  struct Trial {
    AnyParameters position = filled<max_parameters>(0.0);
    AnyParameters residual = filled<max_parameters>(0.0);
    AnyParameters parent;
    AnyParameters estimate;
    Real miss = 0.0;  // the squared length of the residual
  };

  Inversion(const Resampling& request, std::size_t record, Replicates& replicates)
      : replicates_(&replicates) {
    const auto parameters = replicates.family().parameters;
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      fitted_[i] = request.parameters[i * request.records + record];
      const double unit = request.units[i * request.records + record];
      const bool positive = parameters[i].positive;
      if (unit > 0) {
        unknowns_.push_back(
            {.index = i, .unit = positive ? unit / fitted_[i] : unit, .positive = positive});
      }
    }
    // A value that crosses a threshold makes the estimate jump, so differences must be wide.
    if (std::ranges::any_of(request.scheme, has_thresholds) ||
        request.estimator.censor.lower.kind == Cut::Kind::low_outliers) {
      difference_ = 0.25;
      tolerance_ = 0.05;
    }
  }

  // The closest match that was found.
  Trial solve() {
    Trial best = start();
    Real radius = 3.0;
    Mask active = best.miss > square(tolerance_);
    for (int i = 0; i < max_iterations && any(active); ++i) {
      const AnyParameters step = newton_step(best, active);
      Real length = 0.0;
      for (const Real component : step) length = max(length, abs(component));
      active = active & (length > 0.0) & (length < infinity);
      for (Mask trying = active; any(trying);) {
        AnyParameters position = best.position;
        for (std::size_t a = 0; a < unknowns_.size(); ++a) {
          position[a] += where(trying, min(1.0, radius / length) * step[a], 0.0);
        }
        const Trial next = at(position);
        const Mask better = trying & (next.miss < best.miss);
        const Mask stalled = better & (next.miss > 0.999 * best.miss);
        best = choose(better, next, best);
        radius = where(better, 2.0 * radius, where(trying, 0.25 * min(radius, length), radius));
        active = active & !stalled & (radius > 0.2 * tolerance_) & (best.miss > square(tolerance_));
        trying = trying & active & !better;
      }
    }
    return best;
  }

 private:
  struct Unknown {
    std::size_t index;
    double unit;
    bool positive;
  };

  static Trial choose(Mask condition, const Trial& yes, const Trial& no) {
    return {.position = where(condition, yes.position, no.position),
            .residual = where(condition, yes.residual, no.residual),
            .parent = where(condition, yes.parent, no.parent),
            .estimate = where(condition, yes.estimate, no.estimate),
            .miss = where(condition, yes.miss, no.miss)};
  }

  Trial at(const AnyParameters& position) {
    Trial trial{.position = position, .parent = broadcast(fitted_), .estimate = {}};
    for (std::size_t a = 0; a < unknowns_.size(); ++a) {
      const auto [i, unit, positive] = unknowns_[a];
      const Real move = unit * position[a];
      trial.parent[i] = positive ? fitted_[i] * exp(move) : fitted_[i] + move;
    }
    trial.estimate = (*replicates_)(trial.parent);
    for (std::size_t a = 0; a < unknowns_.size(); ++a) {
      const auto [i, unit, positive] = unknowns_[a];
      const Real found = trial.estimate[i];
      trial.residual[a] = (positive ? log(found / fitted_[i]) : found - fitted_[i]) / unit;
      trial.miss += square(trial.residual[a]);
    }
    return trial;
  }

  // The record's own estimate, or failing that a nearby parent from which the replicate has a fit.
  Trial start() {
    Trial trial = at(filled<max_parameters>(0.0));
    for (const double distance : {2.0, -2.0}) {
      for (std::size_t a = 0; a < unknowns_.size() && any(is_nan(trial.miss)); ++a) {
        AnyParameters position = filled<max_parameters>(0.0);
        position[a] = distance;
        trial = choose(is_nan(trial.miss), at(position), trial);
      }
    }
    return trial;
  }

  // By the normal equations, which need no pivoting. A slight ridge keeps them regular.
  AnyParameters newton_step(const Trial& here, Mask active) {
    const std::size_t size = unknowns_.size();
    std::array<AnyParameters, max_parameters> slopes;
    for (std::size_t a = 0; a < size; ++a) {
      slopes[a] = filled<max_parameters>(0.0);
      Mask missing = active;
      for (const double move : {difference_, -difference_}) {
        if (none(missing)) break;
        AnyParameters position = here.position;
        position[a] += move;
        const Trial near = at(position);
        const Mask found = missing & is_finite(near.miss);
        for (std::size_t b = 0; b < size; ++b) {
          slopes[a][b] = where(found, (near.residual[b] - here.residual[b]) / move, slopes[a][b]);
        }
        missing = missing & !found;
      }
    }
    const auto dot = [&](const AnyParameters& x, const AnyParameters& y) {
      Real total = 0.0;
      for (std::size_t b = 0; b < size; ++b) total = fma(x[b], y[b], total);
      return total;
    };
    std::array<AnyParameters, max_parameters> normal;
    AnyParameters step = filled<max_parameters>(0.0);
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < size; ++b) normal[a][b] = dot(slopes[a], slopes[b]);
      normal[a][a] += 1e-10;
      step[a] = -dot(slopes[a], here.residual);
    }
    for (std::size_t a = 0; a < size; ++a) {
      for (std::size_t b = 0; b < size; ++b) {
        if (b == a) continue;
        const Real factor = normal[b][a] / normal[a][a];
        for (std::size_t c = a; c < size; ++c) normal[b][c] -= factor * normal[a][c];
        step[b] -= factor * step[a];
      }
    }
    for (std::size_t a = 0; a < size; ++a) step[a] /= normal[a][a];
    return step;
  }

  Replicates* replicates_;
  Parameters fitted_{};
  std::vector<Unknown> unknowns_;
  double difference_ = 0.01;
  double tolerance_ = 0.005;
};

}  // namespace

void resample(const Resampling& request, const ResamplingOutput& out, Chunk items) {
  Replicates replicates(request);
  const std::size_t total = request.records * request.replicates;
  for (std::size_t item = items.begin; item < items.end;) {
    const std::size_t record = item / request.replicates;
    const Places places =
        Places::from(item, std::min(items.end, (record + 1) * request.replicates));
    replicates.start_at(item % request.replicates);
    const auto best = Inversion(request, record, replicates).solve();
    for (std::size_t i = 0; i < replicates.family().parameters.size(); ++i) {
      places.store(best.parent[i], out.parents + i * total);
      places.store(best.estimate[i], out.estimates + i * total);
    }
    places.store(sqrt(best.miss), out.miss);
    item += places.used;
  }
}

}  // namespace floodlab::core
