#include "plain_sweep.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>
#include <petscksp.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "conduction/linear_solver/petsc.h"

namespace htc3d {
namespace {

using PetscMatrix = PetscOwner<Mat, MatDestroy>;
using PetscVector = PetscOwner<Vec, VecDestroy>;
using Unknowns = std::vector<dealii::types::global_dof_index>;

/// The cells keep the mesh's order.
void triangulate(const Mesh& mesh, dealii::Triangulation<3>& triangulation) {
  std::vector<dealii::Point<3>> vertices;
  std::vector<dealii::CellData<3>> cells;
  std::vector<int> vertex_of(mesh.nodes.size(), -1);
  for (const Tetrahedron& nodes : mesh.tetrahedra) {
    dealii::CellData<3>& cell = cells.emplace_back(4);
    for (int corner = 0; corner < 4; ++corner) {
      int& vertex = vertex_of[nodes[corner]];
      if (vertex < 0) {
        vertex = static_cast<int>(vertices.size());
        const Vector3& point = mesh.nodes[nodes[corner]];
        vertices.emplace_back(point.x, point.y, point.z);
      }
      cell.vertices[corner] = vertex;
    }
  }
  triangulation.create_triangulation(vertices, cells, {});
}

/// The places of all ten nodes of each cell, as a field of `geometry`.
dealii::Vector<double> node_places(const Mesh& mesh, const dealii::DoFHandler<3>& geometry) {
  dealii::Vector<double> places(geometry.n_dofs());
  Unknowns unknowns(geometry.get_fe().n_dofs_per_cell());
  for (const auto& cell : geometry.active_cell_iterators()) {
    cell->get_dof_indices(unknowns);
    for (unsigned int shape = 0; shape < unknowns.size(); ++shape) {
      const auto [axis, node] = geometry.get_fe().system_to_component_index(shape);
      places[unknowns[shape]] = mesh.nodes[mesh.tetrahedra[cell->index()][node]][static_cast<int>(axis)];
    }
  }
  return places;
}

using Corners = std::array<NodeIndex, 3>;

Corners sorted(Corners corners) {
  std::sort(corners.begin(), corners.end());
  return corners;
}

Corners face_corners(const Tetrahedron& nodes, unsigned int face) {
  Corners corners{};
  for (unsigned int corner = 0; corner < 3; ++corner)
    corners[corner] = nodes[dealii::ReferenceCells::Tetrahedron.face_to_cell_vertices(face, corner, 1)];
  return sorted(corners);
}

void add_volume_terms(const dealii::FEValues<3>& values, const Material& material,
                      dealii::FullMatrix<double>& capacity, dealii::FullMatrix<double>& conduction) {
  const double heat_capacity = material.density(0) * material.specific_heat(0);
  dealii::Tensor<2, 3> conductivity;
  for (unsigned int axis = 0; axis < 3; ++axis) conductivity[axis][axis] = material.conductivity[axis](0);
  for (const unsigned int q : values.quadrature_point_indices())
    for (const unsigned int i : values.dof_indices()) {
      const double heat = heat_capacity * values.shape_value(i, q) * values.JxW(q);
      const dealii::Tensor<1, 3> flux = conductivity * values.shape_grad(i, q) * values.JxW(q);
      for (const unsigned int j : values.dof_indices()) {
        capacity(i, j) += heat * values.shape_value(j, q);
        conduction(i, j) += flux * values.shape_grad(j, q);
      }
    }
}

void add_face_terms(const dealii::FEFaceValues<3>& values, const Tetrahedron& nodes,
                    const std::vector<double>& htc, dealii::FullMatrix<double>& convection) {
  for (const unsigned int q : values.quadrature_point_indices()) {
    double here = 0;
    for (const unsigned int i : values.dof_indices()) here += htc[nodes[i]] * values.shape_value(i, q);
    for (const unsigned int i : values.dof_indices())
      for (const unsigned int j : values.dof_indices())
        convection(i, j) += here * values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
  }
}

void add_cell(const PetscMatrix& matrix, const Unknowns& unknowns,
              const dealii::FullMatrix<double>& of_cell) {
  const std::vector<PetscInt> rows(unknowns.begin(), unknowns.end());
  const auto count = static_cast<PetscInt>(rows.size());
  check_petsc(MatSetValues(matrix.get(), count, rows.data(), count, rows.data(), &of_cell(0, 0), ADD_VALUES));
}

PetscOwner<KSP, KSPDestroy> conjugate_gradients(const std::string& options, double absolute_tolerance) {
  auto solver = create<PetscOwner<KSP, KSPDestroy>>(KSPCreate, PETSC_COMM_SELF);
  check_petsc(KSPSetType(solver.get(), KSPCG));
  check_petsc(KSPSetInitialGuessNonzero(solver.get(), PETSC_TRUE));
  check_petsc(KSPSetTolerances(solver.get(), 0, absolute_tolerance, PETSC_DEFAULT, PETSC_DEFAULT));
  check_petsc(KSPSetErrorIfNotConverged(solver.get(), PETSC_TRUE));
  check_petsc(PetscOptionsInsertString(nullptr, options.c_str()));
  check_petsc(KSPSetFromOptions(solver.get()));
  return solver;
}

/// While it lives, PETSc has options of its own, which no other solver sees.
struct OwnOptions {
  OwnOptions() { check_petsc(PetscOptionsPush(options.get())); }
  OwnOptions(const OwnOptions&) = delete;
  OwnOptions& operator=(const OwnOptions&) = delete;
  ~OwnOptions() { static_cast<void>(PetscOptionsPop()); }

  PetscOwner<PetscOptions, PetscOptionsDestroy> options = create<decltype(options)>(PetscOptionsCreate);
};

/// The slope at a step's time of the line or parabola through it and the steps before, as their weights.
std::array<double, 3> slope_weights(const std::vector<double>& times, std::size_t step) {
  const double near = times[step] - times[step - 1];
  if (step == 1) return {1 / near, -1 / near, 0};
  const double far = times[step] - times[step - 2];
  return {1 / near + 1 / far, -far / (near * (far - near)), near / (far * (far - near))};
}

/// The first guess of a step, which is as good as that of `Conduction`: the parabola in the square root of
/// time through the steps before.
std::vector<double> extrapolated(const PlainSweep::Temperatures& before, const std::vector<double>& times) {
  const std::size_t step = before.size(), first = step - std::min<std::size_t>(step, 3);
  std::vector<double> guess(before[0].size());
  for (std::size_t known = first; known < step; ++known) {
    double weight = 1;
    for (std::size_t other = first; other < step; ++other)
      if (other != known)
        weight *= (std::sqrt(times[step]) - std::sqrt(times[other])) /
                  (std::sqrt(times[known]) - std::sqrt(times[other]));
    for (std::size_t row = 0; row < guess.size(); ++row) guess[row] += weight * before[known][row];
  }
  return guess;
}

PetscVector view_of(std::vector<double>& values) {
  return create<PetscVector>(VecCreateSeqWithArray, PETSC_COMM_SELF, 1, static_cast<PetscInt>(values.size()),
                             values.data());
}

}  // namespace

struct PlainSweep::System {
  const Mesh* mesh;
  std::vector<NodeIndex> nodes;  ///< of each unknown
  PetscMatrix capacity, convection;
  PetscMatrix steady;  ///< conduction and convection
};

PlainSweep::PlainSweep(const Mesh& mesh, const std::vector<std::uint32_t>& wetted_faces, const Solid& solid,
                       const std::vector<double>& htc, int degree)
    : system_(std::make_unique<System>(System{&mesh})) {
  dealii::MultithreadInfo::set_thread_limit(1);
  dealii::Triangulation<3> triangulation;
  triangulate(mesh, triangulation);
  dealii::DoFHandler<3> geometry(triangulation), handler(triangulation);
  geometry.distribute_dofs(dealii::FESystem<3>(dealii::FE_SimplexP<3>(2), 3));
  const dealii::Vector<double> places = node_places(mesh, geometry);
  const dealii::MappingFEField<3> mapping(geometry, places);
  handler.distribute_dofs(dealii::FE_SimplexP<3>(degree));
  dealii::DoFRenumbering::Cuthill_McKee(handler);

  dealii::DynamicSparsityPattern pattern(handler.n_dofs());
  dealii::DoFTools::make_sparsity_pattern(handler, pattern);
  const auto size = static_cast<PetscInt>(handler.n_dofs());
  std::vector<PetscInt> row_lengths(size);
  for (PetscInt row = 0; row < size; ++row) row_lengths[row] = static_cast<PetscInt>(pattern.row_length(row));
  System& system = *system_;
  const std::array matrices{&system.capacity, &system.convection, &system.steady};
  for (PetscMatrix* matrix : matrices)
    *matrix = create<PetscMatrix>(MatCreateSeqAIJ, PETSC_COMM_SELF, size, size, 0, row_lengths.data());

  std::set<Corners> wetted;
  for (const std::uint32_t face : wetted_faces)
    wetted.insert(sorted({mesh.faces[face][0], mesh.faces[face][1], mesh.faces[face][2]}));
  const dealii::UpdateFlags needed = dealii::update_values | dealii::update_JxW_values;
  dealii::FEValues<3> values(mapping, handler.get_fe(), dealii::QWitherdenVincentSimplex<3>(3),
                             needed | dealii::update_gradients);
  dealii::FEFaceValues<3> face_values(mapping, handler.get_fe(), dealii::QWitherdenVincentSimplex<2>(3),
                                      needed);
  Unknowns unknowns(handler.get_fe().n_dofs_per_cell());
  dealii::FullMatrix<double> capacity(unknowns.size()), convection(unknowns.size()), steady(unknowns.size());
  system.nodes.resize(size);
  for (const auto& cell : handler.active_cell_iterators()) {
    const Tetrahedron& nodes = mesh.tetrahedra[cell->index()];
    cell->get_dof_indices(unknowns);
    for (std::size_t shape = 0; shape < unknowns.size(); ++shape)
      system.nodes[unknowns[shape]] = nodes[shape];
    capacity = 0;
    steady = 0;
    values.reinit(cell);
    add_volume_terms(values, solid.materials[solid.material_of[cell->index()]], capacity, steady);
    for (const unsigned int face : cell->face_indices())
      if (cell->at_boundary(face) && wetted.contains(face_corners(nodes, face))) {
        convection = 0;
        face_values.reinit(cell, face);
        add_face_terms(face_values, nodes, htc, convection);
        add_cell(system.convection, unknowns, convection);
        steady.add(1, convection);
      }
    add_cell(system.capacity, unknowns, capacity);
    add_cell(system.steady, unknowns, steady);
  }
  for (PetscMatrix* matrix : matrices) {
    check_petsc(MatAssemblyBegin(matrix->get(), MAT_FINAL_ASSEMBLY));
    check_petsc(MatAssemblyEnd(matrix->get(), MAT_FINAL_ASSEMBLY));
  }
}

PlainSweep::~PlainSweep() = default;

PlainSweep::Temperatures PlainSweep::solve(const Schedule& schedule, const std::string& options,
                                           double tolerance) const {
  const System& system = *system_;
  const std::size_t size = system.nodes.size();
  const auto interpolate = [&](const FieldFunction& field, double time, std::vector<double>& values) {
    for (std::size_t row = 0; row < size; ++row)
      values[row] = field(system.mesh->nodes[system.nodes[row]], time);
  };
  const OwnOptions own_options;
  const auto solver = conjugate_gradients(options, tolerance * std::sqrt(size));
  const auto matrix = create<PetscMatrix>(MatDuplicate, system.steady.get(), MAT_COPY_VALUES);
  check_petsc(MatSetOption(matrix.get(), MAT_SPD, PETSC_TRUE));
  std::vector<double> gas(size), past(size), load(size);

  Temperatures steps{std::vector<double>(size)};
  interpolate(schedule.initial, 0, steps[0]);
  for (std::size_t step = 1; step < schedule.times.size(); ++step) {
    const auto [now, before, earlier] = slope_weights(schedule.times, step);
    check_petsc(MatCopy(system.steady.get(), matrix.get(), SAME_NONZERO_PATTERN));
    check_petsc(MatAXPY(matrix.get(), now, system.capacity.get(), SAME_NONZERO_PATTERN));
    check_petsc(KSPSetOperators(solver.get(), matrix.get(), matrix.get()));

    interpolate(schedule.gas, schedule.times[step], gas);
    for (std::size_t row = 0; row < size; ++row)
      past[row] = -before * steps[step - 1][row] - earlier * steps[step > 1 ? step - 2 : 0][row];
    const PetscVector right_hand_side = view_of(load);
    check_petsc(MatMult(system.convection.get(), view_of(gas).get(), right_hand_side.get()));
    check_petsc(
        MatMultAdd(system.capacity.get(), view_of(past).get(), right_hand_side.get(), right_hand_side.get()));
    steps.push_back(extrapolated(steps, schedule.times));
    check_petsc(KSPSolve(solver.get(), right_hand_side.get(), view_of(steps.back()).get()));
  }

  for (std::vector<double>& temperature : steps) {
    std::vector at_nodes(system.mesh->nodes.size(), std::numeric_limits<double>::quiet_NaN());
    for (std::size_t row = 0; row < size; ++row) at_nodes[system.nodes[row]] = temperature[row];
    temperature = std::move(at_nodes);
  }
  return steps;
}

}  // namespace htc3d
