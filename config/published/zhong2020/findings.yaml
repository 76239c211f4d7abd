- title: We select the right number of kinks more often than Table 1, mostly with three kinks
  reason: >-
    Every rate that misses is higher than printed. With three kinks, normal errors, the 0.3
    quantile and C_n = log n, ours is {0:.1f}% against 98.5%. Our search ends with an exact step,
    but the rate with three kinks stays above the printed one without it (`polish: false`). We have
    not found the cause.
  quotes: ["table1:normal, spread=0, tau=0.3, K=3, Cn=log"]
  exhibit: table1
  cells: ["*"]

- title: The standard errors of SKQR in Table 2 are larger than ours
  reason: >-
    The paper does not say how its rivals' standard errors were computed. We give SKQR the same
    Hendricks-Koenker sandwich as MKQR, whose printed standard errors we reproduce. With
    heteroscedastic t3 errors ours averages {0:.3f} for the intercept, against a spread of {1:.3f};
    the paper prints 1.304 and 1.173. So it seems to use another density estimate for SKQR, which is
    an inference.
  quotes: ["table2:t3, spread=0.2, SKQR, SE, alpha0", "table2:t3, spread=0.2, SKQR, SD, alpha0"]
  exhibit: table2
  cells: ["*, SKQR, SE, *"]

- title: Table 2's columns do not follow its heading
  reason: >-
    The heading reads (alpha0, alpha1, beta, gamma, delta). SKQR's rows match ours when read as
    (alpha0, alpha1, gamma, beta, delta), and those of SKLS and MKQR when read as (alpha0, gamma,
    alpha1, beta, delta). This is an inference from the values.
  exhibit: table2
  cells:
    "*, gamma1": "{0}, beta1"
    "*, SKQR, *, beta1": "{0}, SKQR, {1}, gamma1"
    "*, SKLS, *, alpha1": "{0}, SKLS, {1}, gamma1"
    "*, MKQR, *, alpha1": "{0}, MKQR, {1}, gamma1"
    "*, beta1": "{0}, alpha1"

- title: One row of Table 3 has standard errors well above its own spread
  reason: >-
    With homoscedastic normal errors at the median, five printed mean standard errors exceed the
    printed standard deviations by about a fifth: 0.043 against 0.035 for the first change of slope.
    Under the reading that fits the rest of the table, ours are {0:.3f} and {1:.3f}. We found no
    cause.
  quotes:
    - "table3_reread:small normal, spread=0, tau=0.5, SE, beta1"
    - "table3_reread:small normal, spread=0, tau=0.5, SD, beta1"
  exhibit: table3
  cells: ["normal, spread=0, tau=0.5, SE, *"]

- title: Table 3's rows for t3 errors are not multiplied by 10, and its lower quantile seems to be 0.3
  reason: >-
    The caption says "multiplied by a factor of 10", but the median's rows match our values as they
    are. The rows labelled 0.2 match ours at 0.3, the quantile of Tables 1 and 4. For the intercept
    the paper prints a mean standard error of 0.318; ours is {0:.3f} at 0.3, and times ten {1:.2f}
    at 0.2. This is an inference from the values. Most biases match as printed only because they
    are near zero on either scale, which shows little.
  quotes:
    - "table3_reread:t3, spread=0, tau=0.3, SE, alpha0"
    - "table3:t3, spread=0, tau=0.2, SE, alpha0"
  exhibit: table3
  cells:
    "t3, *, tau=0.2, *": "table3_reread:t3, {0}, tau=0.3, {1}"
    "t3, *": "table3_reread:{cell}"

- title: Table 3's rows for normal errors resemble errors with a standard deviation of 0.25
  reason: >-
    They are about a quarter of our values for N(0, 1) errors, unmultiplied. So we read them as
    errors of that size, not multiplied by 10, with 0.3 for the rows labelled 0.2. The size 0.25 is
    inferred from the printed values themselves, so a match shows only that one factor accounts for
    them all.
  exhibit: table3
  cells:
    "normal, *, tau=0.2, *": "table3_reread:small normal, {0}, tau=0.3, {1}"
    "normal, *": "table3_reread:small {cell}"

- title: Table 4's coverage reproduces, but not all of its bootstrap and score lengths
  reason: >-
    The paper states neither the number of draws nor the step and bandwidth of the score interval,
    and we could not account for the gaps. For the first kink at the median our score interval is
    {0:.3f} long and covers {1:.3f}; the paper's is shorter, 0.303, and covers 0.927. Our bootstrap
    intervals are longer for the first kink, and mostly shorter for the second. All the Wald lengths
    match.
  quotes: ["table4:tau=0.5, Score, length, delta1", "table4:tau=0.5, Score, coverage, delta1"]
  exhibit: table4
  cells: ["*, Boot, length, *", "*, Score, length, *"]

- title: Figure 2's conclusions hold, except that least squares wins under normal errors
  reason: >-
    With heteroscedastic normal errors and no kink, the score test rejects {0:.3f} of the time and
    the lack-of-fit test {1:.3f}, as the paper describes. With homoscedastic normal errors, at
    c = 4, the F test's power is {2:.3f} and the score test's {3:.3f}. In the other three panels the
    score test is the more powerful of the two.
  quotes:
    - "figure2:normal, spread=0.2, score, c=0"
    - "figure2:normal, spread=0.2, lack of fit, c=0"
    - "figure2:normal, spread=0, F, c=4"
    - "figure2:normal, spread=0, score, c=4"

- title: Table 5 comes closer with fiscal revenue than with expenditure
  reason: >-
    On the substitute data, at the median, the paper's first control has the coefficient {0:.3f}
    when it is expenditure, as the text says, and {1:.3f} when it is revenue; the paper prints
    -0.711. The slope below the kink is {2:.3f} and {3:.3f}, against 0.102. This is an inference,
    from other data than the authors'. Under neither reading does C_n = log n keep the kink at every
    quantile. Eight standard errors of Table 5 are illegible in our copy, and are not scored.
  quotes:
    - "table5:gamma1, tau=0.5"
    - "table5:revenue, gamma1, tau=0.5"
    - "table5:alpha1, tau=0.5"
    - "table5:revenue, alpha1, tau=0.5"

- title: At the 0.1 quantile of the triceps data, C_n = log n selects one kink
  reason: >-
    Table 6 reports two. The second kink lowers the loss, to {0:.2f}, by less than that penalty
    asks. The paper does not state C_n for its applications; with log log n we select {1:.0f}.
  quotes: ["table6:loss, tau=0.1", "table6:kinks, Cn=loglog, tau=0.1"]
  exhibit: table6
  cells: ["kinks, *"]

- title: Table 6's standard errors and Wald intervals differ in their density estimates
  reason: >-
    The sandwich divides by the distance between two fitted quantiles, so it moves with small
    choices that the paper leaves open, such as whether the kinks adjust between the two. At the
    printed kinks for the 0.3 quantile, which are within 0.003 of ours, the standard error of our
    second kink moves from {0:.3f} to {1:.3f}; the paper prints 1.525. Ours follow the formula to
    six digits in the tests.
  quotes: ["table6:delta2, s.e., tau=0.3", "table6:printed, delta2, s.e., tau=0.3"]
  exhibit: table6
  cells: ["*, s.e., *", "*, Wald, *"]

- title: Table 6's kinks are close to the minimum, on a flat loss
  reason: >-
    Our kinks minimise the loss exactly, and at no quantile is the loss lower at the printed ones.
    The gap is widest at 0.7, with {0:.4f} against {1:.4f}. The coefficients follow the kinks.
  quotes: ["table6:loss, tau=0.7", "table6:printed, loss, tau=0.7"]
  exhibit: table6
  cells:
    "delta1, tau=*": ""
    "delta2, tau=*": ""
    "alpha*": "printed, {cell}"
    "beta*": "printed, {cell}"

- title: Table 6's score intervals seem to move in steps of one standard error
  reason: >-
    The paper gives neither the step nor the bandwidth of Algorithm 4. Its printed ends lie whole
    numbers of printed standard errors from the estimate: at the median, 9.418 and 12.478 are 10.030
    less 2 and plus 8 times 0.306. We step by a tenth, and get {0:.3f} and {1:.3f}. This is an
    inference from the values.
  quotes: ["table6:delta1, Score, lower, tau=0.5", "table6:delta1, Score, upper, tau=0.5"]
  exhibit: table6
  cells: ["*, Score, *"]

- title: One bootstrap interval of Table 6 ends among the oldest women
  reason: >-
    At the 0.1 quantile the second kink is weak, and some draws put it at the top of the range. The
    interval's upper end then depends on how near the edge a kink may lie, which the paper leaves
    open.
  exhibit: table6
  cells: ["delta2, Boot, upper, tau=0.1"]
