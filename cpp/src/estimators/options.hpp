// Options that methods of several families share.
#pragma once

#include "contract/registry.hpp"

namespace floodlab::core {

inline constexpr OptionInfo pwm_position_option{
    .name = "plotting_position",
    .summary = "weight by plotting positions instead of the unbiased weights",
    .kind = OptionKind::pwm_position};

constexpr OptionInfo ddof_option(double preset) {
  return {.name = "ddof",
          .summary = "0 for divisor n; 1 for n - 1, and the adjusted skewness if one is used",
          .kind = OptionKind::integer,
          .preset = {.first = preset},
          .lowest = 0,
          .highest = 1};
}

}  // namespace floodlab::core
