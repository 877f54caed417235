// Bulletin 17C for one station: its curve, and that curve's confidence limits.
#pragma once

#include "contract/bulletin17c.hpp"

namespace floodlab::core {

bulletin17c::Analysis bulletin17c_analysis(const bulletin17c::Station& station);
void bulletin17c_limits(const bulletin17c::Curve& curve, std::span<const double> chances,
                        double level, std::span<bulletin17c::Limits> limits);
void bulletin17c_predictive(const bulletin17c::Curve& curve, std::span<const double> chances,
                            std::span<double> floods);

}  // namespace floodlab::core
