// Counter-based random numbers: Threefry-2x64 with 20 rounds (Salmon, Moraes, Dror and Shaw, 2011).
#pragma once

#include "math/lanes.hpp"

namespace floodlab::core {

using Key = std::array<std::uint64_t, 2>;
using WordPair = std::array<Bits, 2>;

// AVX2 has no rotation, but moves whole bytes in one step.
inline Bits rotated(Bits x, int left) {
#if XSIMD_WITH_AVX2 && !XSIMD_WITH_AVX512F
  if (left % 8 == 0) {
    const std::uint64_t bytes = std::rotl(std::uint64_t{0x0706050403020100}, left);
    const std::uint64_t next = bytes + 0x0808080808080808;
    return _mm256_shuffle_epi8(x, Bits(bytes, next, bytes, next));
  }
#endif
  return xsimd::rotl(x, left);
}

// Each round waits on the one before, so independent counters take turns.
template <std::size_t Count>
std::array<WordPair, Count> threefry(const Key& key, std::array<WordPair, Count> pairs) {
  constexpr std::array rotations{16, 42, 12, 31, 16, 32, 24, 21};
  const std::array schedule{key[0], key[1], std::uint64_t{0x1BD11BDAA9FC1A22} ^ key[0] ^ key[1]};
  const auto inject = [&](std::size_t injection) {
#pragma GCC unroll 4
    for (auto& [x, y] : pairs) {
      x += schedule[injection % 3];
      y += schedule[(injection + 1) % 3] + injection;
    }
  };
  inject(0);
#pragma GCC unroll 20
  for (std::size_t round = 0; round < 20; ++round) {
#pragma GCC unroll 4
    for (auto& [x, y] : pairs) {
      x += y;
      y = rotated(y, rotations[round % 8]) ^ x;
    }
    if (round % 4 == 3) inject(round / 4 + 1);
  }
  return pairs;
}

// The midpoint of one of 2^52 equal cells of (0, 1), so both u and 1 - u are exact and positive.
inline Real to_uniform(Bits bits) {
  const Real one_to_two = xsimd::bitwise_cast<double>((bits >> 12) | Bits(0x3FF0000000000000));
  return one_to_two - (1.0 - 0x1p-53);
}

// The random numbers behind a block of rows. Each belongs to a replicate and a position in it,
// however the block is laid out.
class RandomRows {
 public:
  // Lane j is replicate `first` + j, and row i is position i.
  static RandomRows across(const Key& key, std::uint64_t first) {
    return {key, Bits(first) + counting(), 0, false};
  }
  // One replicate fills the rows, from an even position onward.
  static RandomRows along(const Key& key, std::uint64_t replicate, std::uint64_t position) {
    return {key, Bits(replicate), position, true};
  }

  // One uniform for each position. The number of rows must be even.
  FLOODLAB_HOT void fill(std::span<Real> rows) const {
    constexpr std::size_t together = 4;
    std::size_t row = 0;
    for (; row + 2 * together <= rows.size(); row += 2 * together) fill_pairs<together>(rows, row);
    for (; row < rows.size(); row += 2) fill_pairs<1>(rows, row);
  }

  // Two more for each position of a row, for samplers that need several. `draw` counts from 1.
  Vector<2> extra(std::size_t row, std::uint64_t draw) const {
    const auto [a, b] = threefry<1>({key_[0], key_[1] + (draw << 32U)},
                                    {WordPair{replicate_, position(start_, row)}})[0];
    return {to_uniform(a), to_uniform(b)};
  }

 private:
  RandomRows(const Key& key, Bits replicate, std::uint64_t start, bool along)
      : replicate_(replicate), key_(key), start_(start), along_(along) {}

  template <std::size_t Count>
  void fill_pairs(std::span<Real> rows, std::size_t row) const {
    std::array<WordPair, Count> counters;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Count; ++i) {
      counters[i] = {replicate_, position(start_ / 2, row / 2 + i)};
    }
#pragma GCC unroll 4
    for (const auto& [even, odd] : threefry(key_, counters)) {
      rows[row++] = to_uniform(along_ ? xsimd::zip_lo(even, odd) : even);
      rows[row++] = to_uniform(along_ ? xsimd::zip_hi(even, odd) : odd);
    }
  }

  static Bits counting() {
    static constexpr std::array<std::uint64_t, 8> numbers{0, 1, 2, 3, 4, 5, 6, 7};
    static_assert(lane_count <= numbers.size());
    return Bits::load_unaligned(numbers.data());
  }

  Bits position(std::uint64_t start, std::size_t row) const {
    return along_ ? Bits(start + row * lane_count) + counting() : Bits(start + row);
  }

  Bits replicate_;
  Key key_;
  std::uint64_t start_;
  bool along_;
};

}  // namespace floodlab::core
