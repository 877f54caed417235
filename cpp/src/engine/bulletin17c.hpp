// The engine's functions for Bulletin 17C.
#pragma once

#include <vector>

#include "contract/bulletin17c.hpp"
#include "engine/engine.hpp"

namespace floodlab::bulletin17c {

FLOODLAB_API std::vector<Analysis> analyse(std::span<const Station> stations,
                                           const Execution& execution = {});

// Writes limits[curve][chance] for the floods with these annual chances of being exceeded. `level`
// is two-sided.
FLOODLAB_API void confidence_limits(std::span<const Curve> curves, std::span<const double> chances,
                                    double level, std::span<Limits> limits,
                                    const Execution& execution = {});

// Writes floods[curve][chance] on the expected-probability curve. They are NaN where the limits do
// not exist, and for chances under 1e-6 or over 0.9995.
FLOODLAB_API void predictive_floods(std::span<const Curve> curves, std::span<const double> chances,
                                    std::span<double> floods, const Execution& execution = {});

// Writes the flow under which Cut::Kind::low_outliers censors each series, or minus infinity.
FLOODLAB_API void low_outlier_thresholds(const Source& source, std::span<double> thresholds,
                                         const Execution& execution = {});

}  // namespace floodlab::bulletin17c
