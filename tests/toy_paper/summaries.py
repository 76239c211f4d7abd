from threshreg_papers.estimates import mean


def sample_mean(records, settings):
    return {"mean": mean(records["mean"])}
