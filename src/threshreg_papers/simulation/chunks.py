"""How a design's replications are split into files. Standard library only."""


def chunk_files(folder: str, replications: int, size: int) -> dict[str, range]:
    """Each file and the replications in it. More replications leave the full chunks as they are."""
    ranges = [range(i, min(i + size, replications)) for i in range(0, replications, size)]
    return {f"{folder}/{indices[0]}-{indices[-1]}.parquet": indices for indices in ranges}
