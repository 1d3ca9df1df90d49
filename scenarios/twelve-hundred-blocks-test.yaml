# How many runs must each unit have when 1200 blocks stand in series? No more than for one block:
# neither the target nor the risk is split among them.
# The second example of Skopa, "The problem of optimal redundancy" (2003), which prints 37 and 7 runs.
# The right counts are 36 and 8. The even split into pairs and triples, and the mission, are illustrative.
relplan: 1
title: Demonstration test of 1200 blocks
mission_time: 1 h                 # the length of one run

blocks:                           # a plan needs no component data
  pairs: {spares: 1, copies: 600}
  triples: {spares: 2, copies: 600}

analyses:
  test_plan:
    target: 99.9%
    consumer_risk: 10%
    pooled: false                 # all units differ, so each needs its own runs
