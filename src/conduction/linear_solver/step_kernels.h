#pragma once

#include "conduction/elements/kernels.h"

// The loops that take most of the time. See vectorised.h for how they are compiled.

namespace htc3d {

/// The entries of two matrices with one pattern, or of their two vectors. Looking up the vector's values
/// takes most of a product's time, and a pair is looked up as quickly as one value.
using Pair = float __attribute__((vector_size(8)));

/// Adds the terms' matrices to two others, each entry times scales[i] * scales[j]: that of the heat capacity
/// to `capacities`, and all four to `values`, where the first counts `rate` times.
void add_scaled(const Pattern& pattern, const TermMatrices& matrices, std::span<const Terms<float>> scales,
                float rate, std::span<float> capacities, std::span<float> values);

/// values += factor * more.
void add_multiple(float factor, std::span<const float> more, std::span<float> values);

/// The sum of each row's magnitudes.
void row_magnitudes(const Pattern& pattern, std::span<const float> values, std::span<float> result);

/// result = A x.
void multiply(const Pattern& pattern, std::span<const float> values, std::span<const float> x,
              std::span<float> result);
void multiply(const Pattern& pattern, std::span<const Pair> values, std::span<const Pair> x,
              std::span<Pair> result);

/// The factors by which `gauss_seidel` turns a row's residual into its correction: about one over the
/// diagonal. They are lower where a row is tied to ghosts or to rows of its own slice, whose new values it
/// cannot wait for. That makes the sweep converge for any partition (Baker and others, 2011).
void gauss_seidel_scales(const Pattern& pattern, std::span<const float> values, std::span<float> result);

enum class Order { forwards_from_zero, forwards, backwards };

/// x += scale * (b - A x), one slice after another.
void gauss_seidel(const Pattern& pattern, std::span<const float> values, std::span<const float> scale,
                  std::span<const float> b, Order order, std::span<float> x);
void gauss_seidel(const Pattern& pattern, std::span<const Pair> values, std::span<const Pair> scale,
                  std::span<const Pair> b, Order order, std::span<Pair> x);

/// One step of a polynomial iteration: previous = x + momentum (x - previous) + damping * scale * (b - A x).
void relax(const Pattern& pattern, std::span<const float> values, std::span<const float> scale,
           std::span<const float> b, std::span<const float> x, float momentum, float damping,
           std::span<float> previous);
void relax(const Pattern& pattern, std::span<const Pair> values, std::span<const Pair> scale,
           std::span<const Pair> b, std::span<const Pair> x, float momentum, float damping,
           std::span<Pair> previous);

}  // namespace htc3d
