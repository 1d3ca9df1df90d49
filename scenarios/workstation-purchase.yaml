# Which four workstations make the most reliable office network for 110,000 roubles?
#
# The example of Petrichenko, Kritskaya and Naryzhnaya. They give each desk two models to choose from,
# and reach 0.796 for 109,000. With every model open to every desk, four of PC8 give 0.885 for 108,800.
relplan: 1
title: The most reliable purchase within a budget, beside the slope method
currency: RUB

components:
  PC1: {reliability: 0.95, cost: 28000, source: Petrichenko et al.}
  PC2: {reliability: 0.98, cost: 30500, source: Petrichenko et al.}
  PC3: {reliability: 0.97, cost: 32000, source: Petrichenko et al.}
  PC4: {reliability: 0.90, cost: 23000, source: Petrichenko et al.}
  PC5: {reliability: 0.98, cost: 36400, source: Petrichenko et al.}
  PC6: {reliability: 0.96, cost: 26000, source: Petrichenko et al.}
  PC7: {reliability: 0.94, cost: 24800, source: Petrichenko et al.}
  PC8: {reliability: 0.97, cost: 27200, source: Petrichenko et al.}

# All four desks must work. Each starts with the model that the paper chose for it.
blocks:
  A: {component: PC4}
  B: {component: PC6}
  C: {component: PC1}
  D: {component: PC3}

analyses:
  optimize:
    maximize: reliability
    subject_to:
      cost: {max: 110000}
      reliability: {min: 70%}
    # To follow the paper, give each block its own pair instead: options: {component: [PC4, PC7]} for A,
    # then PC6 and PC8, PC1 and PC2, PC3 and PC5. A block's own options win over these.
    options:
      component: [PC1, PC2, PC3, PC4, PC5, PC6, PC7, PC8]
