// The answers to a query, for a block of fitted series.
#pragma once

#include "estimators/nonstationary/profile.hpp"

namespace floodlab::core::nonstationary {

// `covariates` are in the query's years, and `given` is the question's. The result is by Answer.
Vector<answer_size> answer(const Regression& regression, const Profile& profile,
                           const NonstationaryQuery& query, const Columns& covariates,
                           const Question& question, Real given);

}  // namespace floodlab::core::nonstationary
