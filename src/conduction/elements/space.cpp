#include "conduction/elements/space.h"

#include <petscsf.h>

#include <algorithm>
#include <utility>

#include "conduction/linear_solver/petsc.h"

namespace htc3d {
namespace {

using StarForest = PetscOwner<PetscSF, PetscSFDestroy>;
constexpr auto absent = Subdomain::absent;

void broadcast(PetscSF forest, MPI_Datatype type, const void* roots, void* leaves) {
  check_petsc(PetscSFBcastBegin(forest, type, roots, leaves, MPI_REPLACE));
  check_petsc(PetscSFBcastEnd(forest, type, roots, leaves, MPI_REPLACE));
}

/// An owned node and the mesh nodes that share a cell with it.
struct Row {
  NodeIndex node = 0;
  std::vector<NodeIndex> neighbours;
};

constexpr std::size_t run = 512;  ///< rows that may change places

/// The smoother corrects the rows of a slice at once, which does less where they are neighbours. So each
/// place goes to the next row that is no neighbour of the slice so far, if that is about as long.
void keep_neighbours_apart(std::vector<Row>& rows, std::size_t mesh_nodes) {
  constexpr std::size_t most_padding = 4;
  std::vector<std::size_t> beside(mesh_nodes, SIZE_MAX);  // the last slice with a neighbour of each node
  for (std::size_t at = 0; at < rows.size(); ++at) {
    const std::size_t slice = at / Pattern::slice;
    const auto here = rows.begin() + at, end = rows.begin() + std::min((at / run + 1) * run, rows.size());
    const auto apart = std::find_if(here, end, [&](const Row& row) { return beside[row.node] != slice; });
    if (apart != end && apart->neighbours.size() + most_padding >= here->neighbours.size())
      std::rotate(here, apart, apart + 1);
    for (const NodeIndex node : here->neighbours) beside[node] = slice;
  }
}

/// The rows come in the order in which the cells reach their nodes. Within short runs they are sorted by
/// length, so that the rows of a slice need little padding.
std::vector<Row> owned_rows(const Mesh& mesh, const Subdomain& subdomain, int cell_nodes) {
  std::vector<Row> rows;
  LocalIndices row_of(mesh.nodes.size(), absent);
  std::vector<std::vector<std::uint32_t>> cells_of;
  for (const auto cell : subdomain.cells)
    for (const NodeIndex node : std::span(mesh.tetrahedra[cell]).first(cell_nodes)) {
      if (!subdomain.owns(node)) continue;
      if (row_of[node] == absent) {
        row_of[node] = rows.size();
        rows.push_back({node, {}});
        cells_of.emplace_back().reserve(8);
      }
      cells_of[row_of[node]].push_back(cell);
    }
  LocalIndices last_row(mesh.nodes.size(), absent);  // that listed each node
  std::vector<NodeIndex> neighbours;
  for (std::uint32_t row = 0; row < rows.size(); ++row) {
    neighbours.clear();
    for (const auto cell : cells_of[row])
      for (const NodeIndex other : std::span(mesh.tetrahedra[cell]).first(cell_nodes))
        if (std::exchange(last_row[other], row) != row) neighbours.push_back(other);
    rows[row].neighbours = neighbours;
  }
  for (std::size_t first = 0; first < rows.size(); first += run)
    std::stable_sort(rows.begin() + first, rows.begin() + std::min(first + run, rows.size()),
                     [](const Row& a, const Row& b) { return a.neighbours.size() > b.neighbours.size(); });
  keep_neighbours_apart(rows, mesh.nodes.size());
  return rows;
}

Pattern make_pattern(const std::vector<Row>& rows, const LocalIndices& local) {
  constexpr std::size_t slice = Pattern::slice;
  Pattern pattern{{0}, {}};
  for (std::size_t first = 0; first < rows.size(); first += slice) {
    std::array<std::vector<std::uint32_t>, slice> columns;
    std::size_t width = 0, lower = 0;
    for (std::size_t lane = 0; lane < slice && first + lane < rows.size(); ++lane) {
      for (const NodeIndex node : rows[first + lane].neighbours) columns[lane].push_back(local[node]);
      std::sort(columns[lane].begin(), columns[lane].end());
      width = std::max(width, columns[lane].size());
      lower = std::max<std::size_t>(
          lower, std::lower_bound(columns[lane].begin(), columns[lane].end(), first) - columns[lane].begin());
    }
    pattern.lower_ends.push_back(pattern.columns.size() + lower * slice);
    for (std::size_t k = 0; k < width; ++k)
      for (std::size_t lane = 0; lane < slice; ++lane)
        pattern.columns.push_back(k < columns[lane].size() ? columns[lane][k] : first + lane);
    pattern.starts.push_back(pattern.columns.size());
  }
  pattern.columns.shrink_to_fit();
  return pattern;
}

}  // namespace

struct Halo::Graph {
  StarForest forest;
};

Halo::Halo(const Subdomain& subdomain, const std::vector<NodeIndex>& nodes, std::size_t first_ghost,
           const Communicator& communicator)
    : first_ghost_(first_ghost) {
  if (communicator.size() == 1) return;

  // Ghosts are known by their global number. Each owner tells them where it keeps that unknown.
  std::vector<PetscSFNode> homes(subdomain.owned_count), sources(nodes.size() - first_ghost);
  std::vector<PetscInt> wanted;
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    if (nodes[index] == absent) continue;
    const std::uint32_t unknown = subdomain.unknowns[nodes[index]];
    if (index < first_ghost)
      homes[unknown - subdomain.first_owned] = {communicator.rank(), static_cast<PetscInt>(index)};
    else
      wanted.push_back(static_cast<PetscInt>(unknown));
  }
  const auto ghosts = static_cast<PetscInt>(wanted.size());
  const auto layout = create<PetscOwner<PetscLayout, PetscLayoutDestroy>>(
      PetscLayoutCreateFromSizes, communicator.handle(), static_cast<PetscInt>(homes.size()), PETSC_DECIDE,
      1);
  const auto lookup = create<StarForest>(PetscSFCreate, communicator.handle());
  check_petsc(
      PetscSFSetGraphLayout(lookup.get(), layout.get(), ghosts, nullptr, PETSC_COPY_VALUES, wanted.data()));
  broadcast(lookup.get(), MPIU_2INT, homes.data(), sources.data());

  graph_ = std::make_shared<Graph>(Graph{create<StarForest>(PetscSFCreate, communicator.handle())});
  check_petsc(PetscSFSetGraph(graph_->forest.get(), static_cast<PetscInt>(first_ghost), ghosts, nullptr,
                              PETSC_COPY_VALUES, sources.data(), PETSC_COPY_VALUES));
}

void Halo::update(std::span<float> values) const {
  if (graph_) broadcast(graph_->forest.get(), MPI_FLOAT, values.data(), values.data() + first_ghost_);
}

void Halo::update(std::span<double> values) const {
  if (graph_) broadcast(graph_->forest.get(), MPI_DOUBLE, values.data(), values.data() + first_ghost_);
}

LocalIndices local_indices(const std::vector<NodeIndex>& nodes, std::size_t mesh_nodes) {
  LocalIndices local(mesh_nodes, absent);
  for (std::uint32_t index = 0; index < nodes.size(); ++index)
    if (nodes[index] != absent) local[nodes[index]] = index;
  return local;
}

Space make_space(const Mesh& mesh, const Subdomain& subdomain, int degree, const Communicator& communicator) {
  const int cell_nodes = degree == 1 ? 4 : 10;
  const std::vector<Row> rows = owned_rows(mesh, subdomain, cell_nodes);
  const std::size_t padded = (rows.size() + Pattern::slice - 1) / Pattern::slice * Pattern::slice;
  std::vector<NodeIndex> nodes(padded, absent);
  std::transform(rows.begin(), rows.end(), nodes.begin(), [](const Row& row) { return row.node; });

  LocalIndices local = local_indices(nodes, mesh.nodes.size());
  for (const auto cell : subdomain.cells)
    for (const NodeIndex node : std::span(mesh.tetrahedra[cell]).first(cell_nodes))
      if (local[node] == absent) {
        local[node] = nodes.size();
        nodes.push_back(node);
      }
  Halo halo(subdomain, nodes, padded, communicator);
  return {degree, rows.size(), padded, std::move(nodes), make_pattern(rows, local), std::move(halo)};
}

}  // namespace htc3d
