// Starting points at which the likelihood is positive, if the fixed parameters allow any.
#pragma once

#include "likelihood/model.hpp"

namespace floodlab::core {

// Parameters that are not free keep their values in `given`, and so does the shape.
template <std::size_t N>
Vector<N> start_at_shape(const Model<N>& model, const Sample& sample, Vector<N> given,
                         const Free<N>& free);

// A shape inside `shapes`: by L-moments for a complete sample, and near zero for a censored one.
Real starting_shape(const Model<3>& model, const Sample& sample, const Range& shapes);

}  // namespace floodlab::core
