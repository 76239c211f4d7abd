- title: The main result reproduces
  reason: >
    In Tong's design at n = 1,000 the benchmark interval covers {0:.0%} of the time and the new one
    {1:.0%}. The bootstrap rows reproduce when each draw is a whole new sample and BP is the inverse
    percentile interval; the paper does not spell either out. The text swaps panels (a) and (b) of
    Table 3, and the table's own headings are the ones that reproduce. The 60 relative lengths of
    the new interval are 1.00 by construction, so their matches show nothing.
  quotes: ["table2:covers, benchmark, n=1000", "table2:covers, interpolated_midpoint, n=1000"]

- title: Table 3(a) prints higher coverage at n = 50 with a weak effect
  exhibit: table3a
  cells: ["covers, *, n=50, effect=0.25", "covers, *, n=50, effect=0.50", "covers, inverse_percentile, n=50, *"]
  reason: >
    The rows of one column share their samples, so they miss together. The gap is widest for BP:
    with the weakest effect ours covers {0:.2f} at n = 50, {1:.2f} at n = 100 and {2:.2f} at n = 250,
    while the printed rate falls sharply from n = 50 to n = 100 and then rises with ours. Tables 2
    and 4 show no such break. We infer that this column was computed in another way than the rest,
    but have not found how.
  quotes:
    - "table3a:covers, inverse_percentile, n=50, effect=0.25"
    - "table3a:covers, inverse_percentile, n=100, effect=0.25"
    - "table3a:covers, inverse_percentile, n=250, effect=0.25"

- title: Table 3(b) does the same
  exhibit: table3b
  cells: ["covers, *, n=50, *"]
  reason: >
    Again only the column for n = 50 is affected. With the weakest effect, BP covers {0:.2f} in ours.
    We know no cause.
  quotes: ["table3b:covers, inverse_percentile, n=50, effect=0.25"]

- title: BILR is a little longer than printed in some small samples
  reason: >
    Most of the differences listed next are lengths of BILR, and each is longer than the printed
    one while its coverage matches. We have not found the cause.
