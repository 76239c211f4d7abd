# config/README.md explains each key.
seed: 20170228
mirrors: ["../shared/data"]
papers:
  - hansen2017
  - donayre2014
  # - zhong2020

  # - yu2016

  # - ramirez2015

scales:
  full: {replication_factor: 1}
  quick: {replication_factor: 0.01, min_replications: 20}

requests: {memory_mb: 1000, minutes: 10}

hansen2017:
  fits:
    debt_kink:
      bounds: [10, 70]
      grid_step: 0.1
      level: 0.9
      draws: 10000
      band_steps: [0.5, 1, 2, 4] # c of Algorithm 3
      band_points: {first: 1, last: 120, step: 1}
      error_repeats: 20 # further bootstraps, which measure the first one's Monte Carlo error
  designs:
    debt_coverage:
      replications: 10000
      chunk_size: 1250
      vary:
        slope_above: [0, -0.02, -0.04, -0.06, -0.08, -0.10, -0.12, -0.14, -0.16]
      settings:
        kink: 40
        persistence: 0.3
        intercept: 3
        error_variance: 16
        bounds: [10, 70]
        grid_step: 1
        level: 0.9
        draws: 1000
        band_slopes: [-0.04, -0.08, -0.12, -0.16] # the cells of Figures 5 and 6
        band_steps: [0.5, 1, 2, 4]
        band_points: {first: 2, last: 120, step: 2} # the paper does not state its points

donayre2014:
  fits:
    example_profile: {n: 50, effect: 0.75, trim: 0.15, level: 0.95}
  designs:
    tong:
      replications: 1000
      chunk_size: 500
      vary: {n: [50, 100, 250, 500, 1000]}
      settings: {lower: [0.7, -0.5], upper: [-1.8, 0.7], threshold: 0, burn_in: 200,
                 trim: 0.15, level: 0.95, draws: 199}
    hansen_same:
      replications: 1000
      chunk_size: 125
      vary: {effect: [0.25, 0.5, 1, 1.5, 2], n: [50, 100, 250, 500, 1000]}
      settings: {regressor: threshold, trim: 0.15, level: 0.95, draws: 199}
    hansen_independent:
      replications: 1000
      chunk_size: 125
      vary: {effect: [0.25, 0.5, 1, 1.5, 2], n: [50, 100, 250, 500, 1000]}
      settings: {regressor: independent, trim: 0.15, level: 0.95, draws: 199}
    chan_tsay:
      replications: 1000
      chunk_size: 500
      vary: {n: [50, 100, 250, 500, 1000]}
      settings: {lower: [0.52, 0.6], upper: [1.48, -0.6], threshold: 0.8, burn_in: 200,
                 trim: 0.15, level: 0.95, draws: 199}

# zhong2020:


# yu2016:


# ramirez2015:
