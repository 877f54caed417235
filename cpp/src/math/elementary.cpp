#include "math/lanes.hpp"

namespace floodlab::core::elementary {

FLOODLAB_COLD Real completed(Function function, Real x, Real value, Mask ordinary) {
  // Idle lanes hold NaN, and trial steps leave the domain. Neither needs xsimd's long forms.
  Mask undefined = is_nan(x);
  if (function == Function::log) undefined = undefined | (x < 0.0);
  if (all(ordinary | undefined)) return where(ordinary, value, nan);
  switch (function) {
    case Function::exp:
      return where(ordinary, value, xsimd::exp(x));
    case Function::expm1:
      return where(ordinary, value, xsimd::expm1(x));
    case Function::log: {
      // xsimd 14's logarithm of a subnormal number is wrong.
      const Mask tiny = x < 1e-300;
      const Real scaled = xsimd::log(where(tiny, x * 0x1p64, x));
      return where(ordinary, value, where(tiny, scaled - 64 * ln2, scaled));
    }
    case Function::log1p:
      break;
  }
  return where(ordinary, value, xsimd::log1p(x));
}

}  // namespace floodlab::core::elementary
