- title: Table 2's columns for SKQR do not follow its heading
  reason: >-
    The column headed beta holds the accuracy of gamma, and the other way round. With normal errors
    our standard deviations are {0:.3f} for beta and {1:.3f} for gamma, against 0.572 and 0.795 as
    printed. This is an inference from the values.
  quotes:
    - "table2:normal, spread=0, SKQR, SD, beta1"
    - "table2:normal, spread=0, SKQR, SD, gamma1"
  exhibit: table2
  cells: ["*, SKQR, *, beta1"]
  evidence: "{0}, SKQR, {1}, gamma1"
