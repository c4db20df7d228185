#include "stochastic/src/checkpoint/checkpoint.h"

#include "stochastic/src/checkpoint/format.h"
#include "stochastic/src/packing/packing.h"
#include "stochastic/src/recourse/pieces.h"

namespace lshaped::stochastic {

std::uint64_t layout_of(const TwoStage& problem, const decomposition::Linking& linking,
                        int groups) {
  std::string bytes = pack(linking.columns(), linking.rows());
  for (const Source& source : problem.sources)
    bytes += pack(source.probabilities, source.coordinates, source.edit_values, source.variants);
  for (const Piece& piece : cut_into_pieces(problem, groups)) {
    append(bytes, piece.group);
    for (const Range range : piece.box) bytes += pack(range.begin, range.end);
  }
  return digest(bytes);
}

}  // namespace lshaped::stochastic
