#include "estimators/window/table.hpp"

#include <map>

namespace floodlab::core {
namespace {

static_assert(series_terms % lane_count == 0);
constexpr std::size_t rows = series_terms / lane_count;
// A table takes 1 kB and a rule about 10 kB, but few fits need the rule.
constexpr std::size_t most_tables = 16384;
constexpr std::size_t most_rules = 512;

template <class Value>
const Value& remembered(const Window& window, Value (*make)(const Window&), std::size_t most) {
  thread_local std::map<Window, Value> values;
  if (const auto found = values.find(window); found != values.end()) return found->second;
  if (values.size() >= most) values.clear();
  return values.emplace(window, make(window)).first->second;
}

// T_j at the zeros of the first polynomial that the series leaves out. A lane is a zero.
const std::array<Vector<rows>, series_terms>& chebyshev_values() {
  static const auto values = [] {
    std::array<Vector<rows>, series_terms> result;
    for (std::size_t j = 0; j < series_terms; ++j) {
      for (std::size_t i = 0; i < series_terms; ++i) {
        const std::size_t angle = j * (2 * i + 1) % (4 * series_terms);
        flat(result[j].data())[i] = std::cos(pi * static_cast<double>(angle) / (2 * series_terms));
      }
    }
    return result;
  }();
  return values;
}

// Returns the size of the last terms.
double interpolate(const Rule& rule, WindowTable& table) {
  const auto& chebyshev = chebyshev_values();
  std::array<Vector<3>, rows> values;
  for (std::size_t i = 0; i < rows; ++i) {
    const Real k = fma(chebyshev[1][i] + 1.0, 0.5 * (table.high - table.low), table.low);
    values[i] = rule(k);
    for (Real& value : values[i]) value *= 1.0 + k / rule.decay;
  }
  double last = 0;
  for (std::size_t j = 0; j < series_terms; ++j) {
    for (std::size_t r = 0; r < 3; ++r) {
      Real sum = 0.0;
      for (std::size_t i = 0; i < rows; ++i) sum = fma(values[i][r], chebyshev[j][i], sum);
      table.series[j][r] = xsimd::reduce_add(sum) * (j == 0 ? 1 : 2) / series_terms;
      if (j + 3 >= series_terms) last += std::abs(table.series[j][r]);
    }
  }
  return last;
}

// Takes the widest range of shapes over which the series converges to rounding.
WindowTable make_table(const Window& window) {
  const Rule& rule = rule_for(window);
  WindowTable table{.origin = rule.origin};
  const double spread = unpack(rule(0.0)[1])[0];
  for (int exponent = 3; exponent > -12; --exponent) {
    const double reach = std::ldexp(1.0, exponent);
    table.low = -std::min(reach, rule.decay);
    table.high = reach;
    if (interpolate(rule, table) < 1e-13 * spread) break;
  }
  return table;
}

}  // namespace

const Rule& rule_for(const Window& window) { return remembered(window, make_rule, most_rules); }

const WindowTable& table_for(const Window& window) {
  return remembered(window, make_table, most_tables);
}

}  // namespace floodlab::core
