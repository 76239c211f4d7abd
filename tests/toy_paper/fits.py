def ages(rng, *, triceps):
    return {"ages": triceps[["age"]]}
