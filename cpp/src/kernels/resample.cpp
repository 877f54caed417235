// Records drawn again from a fit: the parametric bootstrap, and its inverse, in which each
// replicate's random numbers are held and the parent is moved until the estimate equals the
// record's (Guerrier, Karemera, Orso and Victoria-Feser, 2019).
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
#include "kernels/replicates.hpp"

namespace floodlab::core {
namespace {

constexpr int max_iterations = 16;

// Gauss-Newton in a trust region. Each unknown is measured from the record's estimate in its own
// unit, and logarithmically if it must be positive.
class Inversion {
 public:
  struct Trial {
    AnyParameters position;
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
    standard_ =
        fitted_[0] == 0 && fitted_[1] == 1 && unknowns_.size() == 1 && unknowns_[0].index == 2;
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
        const Trial next = at(position, trying, &best);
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

  Trial at(const AnyParameters& position, Mask wanted, const Trial* from = nullptr) {
    Trial trial;
    trial.position = position;
    trial.parent = broadcast(fitted_);
    for (std::size_t a = 0; a < unknowns_.size(); ++a) {
      const auto [i, unit, positive] = unknowns_[a];
      const Real move = unit * position[a];
      trial.parent[i] = positive ? fitted_[i] * exp(move) : fitted_[i] + move;
    }
    AnyParameters guess = trial.parent;
    for (std::size_t i = 0; from != nullptr && i < max_parameters; ++i) {
      guess[i] += from->estimate[i] - from->parent[i];
    }
    trial.estimate = standard_ ? replicates_->of_standard(trial.parent, guess, wanted)
                               : (*replicates_)(trial.parent, guess, wanted);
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
    Trial trial = at(filled<max_parameters>(0.0), Mask(true));
    for (const double distance : {2.0, -2.0}) {
      for (std::size_t a = 0; a < unknowns_.size() && any(is_nan(trial.miss)); ++a) {
        AnyParameters position = filled<max_parameters>(0.0);
        position[a] = distance;
        trial = choose(is_nan(trial.miss), at(position, is_nan(trial.miss)), trial);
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
        const Trial near = at(position, missing, &here);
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
  bool standard_;  // only the shape moves, from a parent of location 0 and scale 1
  double difference_ = 0.01;
  double tolerance_ = 0.005;
};

}  // namespace

// Every record has the same random numbers, so each block of them is drawn once.
void resample(const Resampling& request, const ResamplingOutput& out, Chunk chunk) {
  Replicates replicates(request);
  std::vector<Inversion> inversions;
  inversions.reserve(request.records);
  for (std::size_t record = 0; record < request.records; ++record) {
    inversions.emplace_back(request, record, replicates);
  }
  const std::size_t total = request.records * request.replicates;
  for (std::size_t first = chunk.begin; first < chunk.end; first += lane_count) {
    replicates.start_at(first);
    for (std::size_t record = 0; record < request.records; ++record) {
      const std::size_t offset = record * request.replicates;
      const Places places = Places::from(offset + first, offset + chunk.end);
      const auto best = inversions[record].solve();
      for (std::size_t i = 0; i < replicates.family().parameters.size(); ++i) {
        places.store(best.parent[i], out.parents + i * total);
        places.store(best.estimate[i], out.estimates + i * total);
      }
      places.store(sqrt(best.miss), out.miss);
    }
  }
}

}  // namespace floodlab::core
