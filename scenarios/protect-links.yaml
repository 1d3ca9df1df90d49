# Which links of a regional network should be doubled, or buried, to reach six nines?
#
# Every town must stay connected. Two links leave the capital through one duct, so the structure is
# neither series nor parallel. All figures and places are illustrative.
relplan: 1
title: Which links of a network to protect
currency: EUR

components:
  # Rate and price are per kilometre; each link gives its length.
  aerial fibre: {failure_rate: 900 FIT, per: 1 km, mttr: 10 h, cost: 1100, source: illustrative}
  buried fibre: {failure_rate: 250 FIT, per: 1 km, mttr: 14 h, cost: 1900, source: illustrative}
  duct: {mtbf: 25 year, mttr: 36 h, cost: 15000, source: illustrative}

blocks:
  # A block's own options win over those of the analysis: the duct stays as it is.
  city duct: {component: duct, options: {component: [duct], spares: {max: 0}}}
  north exit: {component: aerial fibre, length: 62 km}
  east exit: {component: aerial fibre, length: 48 km}

system:
  network:
    terminals: all
    link: {component: aerial fibre}
    links:
      - {between: [Capital, Northam], via: {series: [north exit, city duct]}}
      - {between: [Capital, Easton], via: {series: [east exit, city duct]}}
      - {between: [Capital, Southby], length: 71 km}
      - {between: [Northam, Highmoor], length: 88 km}
      - {between: [Northam, Easton], length: 57 km}
      - {between: [Highmoor, Westfield], length: 104 km}
      - {between: [Westfield, Millbrook], length: 66 km}
      - {between: [Millbrook, Southby], length: 79 km}
      - {between: [Easton, Riverside], length: 43 km}
      - {between: [Riverside, Portwick], length: 95 km}
      - {between: [Portwick, Southby], length: 58 km}
      - {between: [Portwick, Lighthouse], length: 12 km}
    positions:
      Capital: [50.00, 10.00]
      Northam: [50.45, 10.10]
      Easton: [50.12, 10.55]
      Southby: [49.48, 9.95]
      Highmoor: [50.72, 9.20]
      Westfield: [50.05, 8.60]
      Millbrook: [49.60, 9.05]
      Riverside: [49.92, 11.00]
      Portwick: [49.35, 10.62]
      Lighthouse: [49.25, 10.78]

analyses:
  today: {stage: evaluate}
  plan:
    stage: optimize
    minimize: cost
    subject_to:
      availability: {min: 99.9999%}
    # Each link may be buried, or doubled along a separate route, or both.
    options:
      component: [aerial fibre, buried fibre]
      spares: {max: 1}
