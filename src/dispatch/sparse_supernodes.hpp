#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dispatch/sparse.hpp"

namespace ecodispatch {

/// The symbolic factorisation of a matrix, by the columns of its factor.
struct Elimination {
  std::span<const int> place;   ///< By row of the matrix, its column.
  std::span<const int> parent;  ///< In the elimination tree; negative for a root.
  std::span<const int> below;   ///< The entries under the diagonal.
};

/// A left-looking supernodal Cholesky factorisation A = LL', for factors with much fill.
///
/// Columns with nearly the same rows are stored as one dense panel, with a few explicit zeros. Each panel
/// takes away the products of the panels before it that have entries in its rows, and is then factored as a
/// dense matrix, so nearly all the work is in one register-blocked product.
class SupernodalCholesky {
 public:
  SupernodalCholesky(std::span<const Entry> entries, const Elimination& elimination);

  /// As in SparseCholesky.
  [[nodiscard]] bool factor(std::span<const Entry> entries, double boost);
  void solve(std::span<double> values) const;

 private:
  struct Panel {
    std::size_t first = 0;  ///< Of its columns.
    std::size_t width = 0;
    std::size_t first_row = 0;  ///< In `rows_`. Its own columns are its first rows.
    std::size_t height = 0;
    std::size_t first_cell = 0;  ///< In `cells_`, which has it column by column.
  };

  void lay_out(const Elimination& elimination);
  void find_rows(std::span<const Entry> entries);
  [[nodiscard]] std::span<const std::size_t> rows_of(const Panel& panel) const {
    return std::span(rows_).subspan(panel.first_row, panel.height);
  }
  /// Takes from `target` the product of the rows of `source` from `begin` on with those in [begin, end), over
  /// its first `width` columns.
  void update(const Panel& target, const Panel& source, std::size_t width, std::size_t begin,
              std::size_t end);
  [[nodiscard]] bool factor_panel(const Panel& panel);

  std::vector<std::size_t> place_;
  std::vector<Panel> panels_;
  std::vector<std::size_t> panel_of_;  ///< By column.
  std::vector<std::size_t> rows_;
  std::vector<double> cells_;
  std::vector<std::size_t> cell_of_entry_;
  std::vector<std::size_t> within_target_;  ///< By row, its position in the panel that is being factored.
  std::vector<std::size_t> positions_;      ///< The same for the rows of one update.
};

}  // namespace ecodispatch
