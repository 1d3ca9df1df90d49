# How many spares earn most, when every unit at work brings income and one crew does all the jobs?
# The first analysis is the worked example of Kakubava and Gulua, "Construction M/M/1/2+ system and a
# matter of optimization". The second, with illustrative figures, has a true optimum.
relplan: 1
title: Spares for two pools of units

components:
  unit:
    failure_rate: 0.002 /h
    mttr: 1 h
    source: Kakubava and Gulua, worked example
  test-set:
    mtbf: 150 h
    mttr: 8 h
    source: illustrative

blocks:
  published-pool:
    component: unit
    needed: 2
    spares: 1
    load_factor: 0.5           # a waiting unit fails at half the rate
    replacement_time: 30 min   # the crew puts each spare in, and breaks off a repair to do so
    crews: 1
  test-line:
    component: test-set
    needed: 6
    spares: 1
    load_factor: 0.5
    replacement_time: 30 min
    crews: 1

analyses:
  # A waiting spare earns 2 and costs 0.3, so the best count is the end of the range, and relplan warns.
  published:
    stage: spare_economics
    block: published-pool
    spares: {min: 0, max: 3}
    income: {working: 5 /h, standby: 2 /h}
    costs: {working: 1 /h, standby: 0.3 /h, failed: 0.01 /h, repairing: 10 /h, replacing: 2 /h, idle: 0.7 /h}

  # Here a waiting spare earns nothing.
  test-line:
    stage: spare_economics
    block: test-line
    spares: {max: 8}
    income: {working: 50 /h}
    costs: {working: 4 /h, standby: 0.6 /h, failed: 0.2 /h, repairing: 10 /h, replacing: 2 /h, idle: 0.7 /h}
