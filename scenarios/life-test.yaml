# Do the fans wear out, and does their data sheet's MTBF hold? 200 ran for 12 000 h, and failures were
# counted every 1000 h. The figures are illustrative.
relplan: 1
title: Life test of 200 fans

components:
  fan: {mtbf: 70000 h, mttr: 24 h, source: illustrative data sheet}

blocks:
  fan-tray: {component: fan, needed: 3, spares: 1}

analyses:
  life-test:
    stage: field_data
    life_test:
      units: 200
      interval: 1000 h
      failures: [9, 4, 2, 2, 1, 2, 3, 3, 6, 9, 14, 19]    # in each interval, not a running total
    confidence: 90%
    updates: fan
