# The files of a sensitivity study. Each variant's folder is laid out like a study's, but holds only what
# no earlier variant has made under the same settings.

from tndp.workflow.variants import Variants

VARIANTS = Variants(SETTINGS)
VARIANT = f"{RESULTS}/variants/{{variant}}"
VARIANT_RUN = f"{VARIANT}/runs/{{lines}}/{{algorithm}}/{{seed}}"
RIVALS = ("pso", "ga")


wildcard_constraints:
    variant="[^/]+",


def variant_slice(*keys):
    return lambda wildcards: config_slice(VARIANTS.settings[wildcards.variant], *keys)


def shared(variant, path, *keys):
    """`path` in the folder of the first variant that agrees with this one in `keys`."""
    first = VARIANTS.first_like(variant, lambda settings: config_slice(settings, *keys))
    return f"{VARIANT.format(variant=first)}/{path}"


def variant_instance(wildcards):
    return [shared(wildcards.variant, f"instance/{file}", *CITY) for file in INSTANCE_FILE_NAMES]


def variant_pool(wildcards):
    return shared(wildcards.variant, "pool.csv", *CITY, "routes", *ROUTE_MODEL)


def variant_case(cell):
    def run(algorithm):
        path = f"runs/{cell.lines}/{algorithm}/{cell.seed}"
        return shared(cell.variant, path, "city", "routes", "model", "search", algorithm)

    return {
        "choices": cell.choices,
        "instance": shared(cell.variant, "instance", *CITY),
        "existing": shared(cell.variant, "existing.json", *CITY, "model"),
        **{algorithm: run(algorithm) for algorithm in RIVALS},
    }


def variant_runs(wildcards):
    inside = f"{VARIANT.format(variant=wildcards.variant)}/"
    return [file for file in RUN_FILES if file.startswith(inside)]


CASES = list(map(variant_case, VARIANTS.cells))
RUNS = list(dict.fromkeys(case[algorithm] for case in CASES for algorithm in RIVALS))
RUN_FILES = [f"{run}/{file}" for run in RUNS for file in RUN_FILE_NAMES]

# What the resources of a job are worked out from.
INSTANCE_FILES = [f"{CASES[0]['instance']}/{file}" for file in INSTANCE_FILE_NAMES]
SUMMARIES = [f"{run}/summary.json" for run in RUNS]
SEARCHES = searches_to_do(SUMMARIES)

TARGETS = [*CLAIMS, *dict.fromkeys(f"{run.rpartition('/runs/')[0]}/checks.txt" for run in RUNS)]
PUBLISHED = [*TARGETS, *dict.fromkeys(case["existing"] for case in CASES), *RUN_FILES]
