// The registry of families. A new one needs its header and an entry in Families.
#pragma once

#include <type_traits>

#include "distributions/exponential.hpp"
#include "distributions/gamma.hpp"
#include "distributions/gev.hpp"
#include "distributions/glo.hpp"
#include "distributions/gno.hpp"
#include "distributions/gpa.hpp"
#include "distributions/gumbel.hpp"
#include "distributions/kappa.hpp"
#include "distributions/loggumbel.hpp"
#include "distributions/lognormal.hpp"
#include "distributions/lp3.hpp"
#include "distributions/normal.hpp"
#include "distributions/pe3.hpp"
#include "distributions/tcev.hpp"
#include "distributions/wakeby.hpp"
#include "distributions/weibull.hpp"

namespace floodlab::core {

template <Family... F>
struct FamilyList {
  // Calls visit.template operator()<F>() for each family in turn.
  template <class Visitor>
  static void for_each(Visitor visit) {
    (visit.template operator()<F>(), ...);
  }

  template <class Wanted>
  static constexpr std::size_t index_of() {
    constexpr std::array matches{std::is_same_v<Wanted, F>...};
    return static_cast<std::size_t>(std::ranges::find(matches, true) - matches.begin());
  }
};

using Families = FamilyList<Gumbel, Gev, Gpa, LogGumbel, Pe3, Lp3, Tcev, Glo, Gno, Ln3, Lognormal,
                            Normal, Exponential, Gamma, Weibull, Kappa, Wakeby>;

}  // namespace floodlab::core
