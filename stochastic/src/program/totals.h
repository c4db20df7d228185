#pragma once

namespace lshaped::stochastic {

// How far from 1 a total of probabilities in a file may be: without remark (three times 0.333333
// passes), and at all.
inline constexpr double kRoundedTotal = 1.000001e-6;
inline constexpr double kDoubtfulTotal = 0.05 + 1e-12;

}  // namespace lshaped::stochastic
