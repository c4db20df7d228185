#pragma once

#include "lshaped/decomposition/oracle.h"
#include "lshaped/stochastic/solve.h"
#include "stochastic/src/packing/packing.h"

// Checkpoints hold cuts and a digest of a program, so a change here makes a new version of their
// format. Names are left out, as is a user's sampler.
namespace lshaped::stochastic {

template <>
inline constexpr auto kFields<lp::Entry> = std::tuple(&lp::Entry::index, &lp::Entry::value);

template <>
inline constexpr auto kFields<lp::SparseMatrix> = std::tuple(&lp::SparseMatrix::rows,
                                                             &lp::SparseMatrix::starts,
                                                             &lp::SparseMatrix::entries);

template <>
inline constexpr auto kFields<lp::Model> = std::tuple(&lp::Model::sense, &lp::Model::constant,
                                                      &lp::Model::cost, &lp::Model::column_lower,
                                                      &lp::Model::column_upper,
                                                      &lp::Model::row_lower, &lp::Model::row_upper,
                                                      &lp::Model::matrix,
                                                      &lp::Model::integer_columns);

template <>
inline constexpr auto kFields<decomposition::Cut> = std::tuple(&decomposition::Cut::group,
                                                               &decomposition::Cut::constant,
                                                               &decomposition::Cut::slope);

template <>
inline constexpr auto kFields<Location> = std::tuple(&Location::kind, &Location::row,
                                                     &Location::column);

template <>
inline constexpr auto kFields<Outcomes> = std::tuple(&Outcomes::probabilities, &Outcomes::values);

template <>
inline constexpr auto kFields<Factor> = std::tuple(&Factor::stage, &Factor::outcomes);

template <>
inline constexpr auto kFields<Law> = std::tuple(&Law::kind, &Law::a, &Law::b);

template <>
inline constexpr auto kFields<ContinuousFactor> = std::tuple(&ContinuousFactor::stage,
                                                             &ContinuousFactor::locations,
                                                             &ContinuousFactor::laws,
                                                             &ContinuousFactor::constants,
                                                             &ContinuousFactor::loadings);

template <>
inline constexpr auto kFields<Tree> = std::tuple(&Tree::parents, &Tree::nodes);

template <>
inline constexpr auto kFields<Program> = std::tuple(&Program::core, &Program::row_stages,
                                                    &Program::column_stages, &Program::locations,
                                                    &Program::factors, &Program::tree,
                                                    &Program::continuous_factors);

template <>
inline constexpr auto kFields<Counts> = std::tuple(&Counts::scenarios, &Counts::solves,
                                                   &Counts::pivots, &Counts::bases, &Counts::tests,
                                                   &Counts::bunched, &Counts::sifted);

}  // namespace lshaped::stochastic
