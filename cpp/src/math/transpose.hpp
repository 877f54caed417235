// Turns a square tile of lanes on its side.
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

inline void transpose(Vector<lane_count>& tile) {
#if XSIMD_WITH_AVX512F
  // xsimd sends this size through memory. Swap 1x1 cells, then 2x2 blocks twice.
  Vector<lane_count> other;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < 4; ++i) {
    other[i] = _mm512_unpacklo_pd(tile[2 * i], tile[2 * i + 1]);
    other[i + 4] = _mm512_unpackhi_pd(tile[2 * i], tile[2 * i + 1]);
  }
  const auto deal_blocks = [](const Vector<lane_count>& from, Vector<lane_count>& to) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < 4; ++i) {
      to[i] = _mm512_shuffle_f64x2(from[2 * i], from[2 * i + 1], 0x88);
      to[i + 4] = _mm512_shuffle_f64x2(from[2 * i], from[2 * i + 1], 0xdd);
    }
  };
  Vector<lane_count> third;
  deal_blocks(other, third);
  deal_blocks(third, tile);
#else
  xsimd::transpose(tile.data(), tile.data() + lane_count);
#endif
}

}  // namespace floodlab::core
