import re

from tndp.study.literature.network import PUBLIC, network_files

NETWORKS = SETTINGS.benchmarks.instances
FRONTS = [name for name, limits in NETWORKS.items() if limits.front_budget]
BENCHMARK_RUN = f"{RESULTS}/runs/{{instance}}/{{seed}}"
RUN_TABLES = [f"{RESULTS}/runs.csv", f"{RESULTS}/summary.csv"]

TARGETS = [
    *RUN_TABLES,
    *(f"{RESULTS}/{name}.txt" for name in NETWORKS),
    *(f"{RESULTS}/{name}_front.csv" for name in FRONTS),
    *(f"{RESULTS}/{file}" for file in ("fronts.csv", "missed.csv", "fronts.png") if FRONTS),
]
PUBLISHED = TARGETS


wildcard_constraints:
    instance="|".join(map(re.escape, NETWORKS)),
    seed=r"\d+",


def network_data(wildcards):
    """The network's files, but for downloads: those are pinned by their sums."""
    source = NETWORKS[wildcards.instance].network or wildcards.instance
    if source in PUBLIC:
        return data_files(f"benchmarks/{source}_{part}.txt" for part in ("links", "demand"))
    try:
        return [str(file.resolve()) for file in network_files(source).values()]
    except TndpError as error:
        sys.exit(f"error: {error}")


def published_pairs(_):
    path = SETTINGS.benchmarks.published
    if not path:
        return []
    return [path] if Path(path).is_file() else data_files([path])


def minutes_for(evaluations):
    """A generous 10 microseconds each; a run that is cut off resumes."""
    return 10 + evaluations // 6_000_000
