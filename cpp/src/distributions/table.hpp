// The families behind function pointers, so that the engine is compiled once for all of them.
#pragma once

#include "contract/data.hpp"
#include "distributions/family.hpp"

namespace floodlab::core {

struct AnyFamily {
  using RowFunction = void (*)(const AnyParameters&, std::span<Real> rows);

  FamilyInfo info;
  std::array<RowFunction, 6> functions;  // in the order of Function; they work in place
  // ppf in two increasing steps, of which the first needs no parameters. They agree with it to
  // about 1e-12 of the scale.
  void (*prepare)(std::span<Real> rows);
  RowFunction finish;
  bool shaped;  // finish gives loc + scale (1 - exp(-k y))/k
  void (*draw)(const AnyParameters&, std::span<Real> rows, const RandomRows&);
  Mask (*valid)(const AnyParameters&);
  Range (*support)(const AnyParameters&);
  Mask (*has_mean)(const AnyParameters&);
  Vector<4> (*moments)(const AnyParameters&);
  Vector<5> (*lmoments)(const AnyParameters&);
};

std::span<const AnyFamily> family_table();

inline AnyParameters broadcast(const Parameters& parameters) {
  AnyParameters result;
  std::ranges::copy(parameters, result.begin());
  return result;
}

}  // namespace floodlab::core
