# How many spares should each of four blocks get, to reach a target at the least cost?
#
# This is variant 16 of the laboratory exercise "Redundancy in communication networks". Its gradient
# method buys spares for 54,900. The proved optimum reaches the same target for 48,100.
relplan: 1
title: The cheapest spares for a target, beside the gradient method
description: Variant 16 of the laboratory exercise “Redundancy in communication networks”.
currency: RUB

# With no `system`, the blocks are in series. A failure_probability holds for the whole mission.
blocks:
  block 1: {component: {failure_probability: 0.02, cost: 6000, source: the exercise}}
  block 2: {component: {failure_probability: 0.03, cost: 18000, source: the exercise}}
  block 3: {component: {failure_probability: 0.085, cost: 1500, source: the exercise}}
  block 4: {component: {failure_probability: 0.05, cost: 800, source: the exercise}}

analyses:
  optimize:
    minimize: cost
    subject_to:
      reliability: {min: 0.9992}
    # These options apply to every block. With no max, any number of spares may be added.
    options:
      spares: {min: 0}
