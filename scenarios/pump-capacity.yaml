# How often does a pumping station deliver less than the town draws, and which remedy pays? It is seldom out
# altogether. The figures are illustrative.
relplan: 1
title: Capacity of a pumping station
currency: EUR
economics: {horizon: 15 years, discount_rate: 5%, downtime_cost: 3000 /h}   # with no water at all

components:
  pump: {mtbf: 6000 h, mttr: 120 h, capacity: 450, cost: 38000, source: illustrative}
  large-filter: {mtbf: 9000 h, mttr: 36 h, capacity: 600, cost: 52000, source: illustrative}
  small-filter: {mtbf: 7000 h, mttr: 24 h, capacity: 300, cost: 31000, source: illustrative}
  switchgear: {mtbf: 25 years, mttr: 10 h, cost: 24000, source: illustrative}

blocks:
  supply: {component: switchgear}     # no capacity: it passes any amount while it is up
  pumps: {component: pump, needed: 2, standby: cold, crews: 1, options: {spares: {max: 2}}}
  main-filter: {component: large-filter, options: {spares: {max: 1}}}
  side-filters: {component: small-filter, needed: 2, options: {component: [small-filter, large-filter]}}

system:
  series:
    - supply
    - pumps
    - parallel: [main-filter, side-filters]

# Every analysis judges the station by this demand: a day, in steps of two hours.
serves:
  unit: m³/h
  demand: [280, 260, 340, 720, 860, 690, 640, 610, 700, 840, 620, 390]

analyses:
  today: {stage: capacity}
  plan:
    stage: optimize
    minimize: total_cost
    subject_to:
      production_availability: {min: 99.8%}
