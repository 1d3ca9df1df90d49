# How many failure-free runs show that a duplicated channel reaches 99.9%?
# The first example of Skopa, "The problem of optimal redundancy" (2003), which prints 74 runs; 72 are enough.
# The mission, the channel's reliability, the runs and the costs are illustrative.
relplan: 1
title: Demonstration test of a duplicated channel
currency: EUR
mission_time: 8 h                 # the length of one run

components:
  channel: {reliability: 99.8%, cost: 90, source: illustrative}

blocks:
  link: {component: channel, spares: 1}

analyses:
  test_plan:
    target: 99.9%
    consumer_risk: 10%            # the chance of accepting a link that falls short
    # The two channels are identical, so their runs add up. With "pooled: false" each would need 36.
    observed:
      link: [10, 62]
    # More channels need fewer runs each, and cost more in each of the 20 systems ordered.
    channels: {test_cost: 400, unit_cost: 90, order: 20, max: 6}
