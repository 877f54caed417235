"""The rules and defaults that the core keeps for Python and for C alike."""

from .. import _core

DEFAULT_SEED = _core.DEFAULT_SEED
SHIPPED_RIVER_PRIOR = _core.TEMPERATE_RIVERS
TOLERATED_LOSS = _core.TOLERATED_LOSS  # the share of simulated records that may have no solution
caveat = _core.caveat
check_sides = _core.check_sides
exceedances = _core.exceedances
has_free_regional_shape = _core.has_free_regional_shape
normal_deviate = _core.normal_deviate
replicate_counts = _core.replicate_counts
river_ratios = _core.river_ratios
