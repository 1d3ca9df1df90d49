# Format 1, with every stage and kind of structure. The figures are illustrative.
relplan: 1
title: A stored scenario
document: {id: S-1, revision: A, author: Planning, date: 2026-12-01}
currency: EUR
mission_time: 1 month
include: [parts.csv]
economics: {horizon: 10 years, discount_rate: 8%, downtime_cost: 900 /h, crew_cost: 1500 /year}
components:
  fibre: {failure_rate: 400 FIT, per: 1 km, mttr: 9 h, cost: 10, resources: {power: 0}}
  fan:
    life: {distribution: weibull, scale: 50000 h, shape: 2}
    repair: {distribution: lognormal, mean: 6 h, sigma: 0.5}
    cost: 40
    resources: {power: 5}
    upkeep: 2 /year
    repair_cost: 15
blocks:
  power:
    component: psu
    needed: 2
    spares: 1
    crews: 1
    load_factor: 0.5
    time_reserve: 1 h
    options: {spares: {max: 2}, standby: [hot, cold], crews: [1, 2]}
  core:
    component: router
    options: {variants: [{}, {spares: 1, coverage: 99%, replacement_time: 2 h, extra_cost: 400}]}
  east: {component: fan}
  west: {component: fan}
  north: {component: fan}
  duct: {component: fibre, length: 2 km}
system:
  series:
    - power
    - {at_least: 2, of: [east, west, north]}
    - network:
        terminals: [A, C]
        link: {component: fibre}
        nodes: {A: core}
        links:
          - {between: [A, B], length: 10 km}
          - {between: [B, C], length: 12 km}
          - {between: [A, C], via: {parallel: [duct, east]}}
analyses:
  today: {stage: evaluate, require: {availability: {min: 99.9%}}}
  field: {stage: field_data, log: outages.csv, units: 20, period: {from: 2025-01-01, to: 2026-01-01}, updates: router}
  plan: {stage: optimize, design: field, minimize: total_cost, subject_to: {power: {max: 900}}}
  gain: {stage: redundancy_gain, block: power, mttr: [4 h, 8 h]}
  pool:
    stage: spare_economics
    block: power
    spares: {min: 0, max: 3}
    income: {working: 5 /h}
    costs: {standby: 0.01 /h}
  test: {stage: test_plan, design: plan, target: 99%, consumer_risk: 10%}
  check: {stage: simulate, runs: 2000, horizon: 1 year, seed: 1, sla: 99.99%}
