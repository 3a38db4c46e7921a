# The files of a study, and what its jobs need.

from itertools import product

from tndp.io.native.calibration import FILES as FIT_FILE_NAMES
from tndp.io.native.instance import FILES as INSTANCE_FILE_NAMES, instance_files
from tndp.study.settings import effort, run_settings
from tndp.workflow import resources as needs
from tndp.workflow.dependencies import algorithm_digest

INSTANCE = f"{RESULTS}/instance"
POOL = f"{RESULTS}/pool.csv"
EXISTING = f"{RESULTS}/existing.json"
RUN = f"{RESULTS}/runs/{{lines}}/{{algorithm}}/{{seed}}"
TABLES = f"{RESULTS}/tables"
FIGURES = f"{RESULTS}/figures"
CHECKS = f"{RESULTS}/checks.txt"
BUSES = f"{TABLES}/buses.csv"
CLAIMS = [f"{TABLES}/claims.csv", f"{TABLES}/claims.md"]

INSTANCE_FILES = [f"{INSTANCE}/{file}" for file in INSTANCE_FILE_NAMES]
REFINED_FILES = [f"{RESULTS}/refined/{file}" for file in (*INSTANCE_FILE_NAMES, "microzones.csv")]
FITTED_FILES = [
    f"{RESULTS}/fitted/{file}" for file in (*INSTANCE_FILE_NAMES, "microzones.csv", *FIT_FILE_NAMES)
]
CITY = ["city", "search.microzones"]
HAS_MICROZONES = SETTINGS.city.source in ("rome", "porto_alegre", "seattle") or (
    SETTINGS.city.source == "folder" and instance_files(Path(SETTINGS.city.path))["microzones"].exists()
)
if HAS_MICROZONES and SETTINGS.search.microzones:
    INSTANCE_FILES.append(f"{INSTANCE}/microzones.csv")

RUN_FILE_NAMES = ("history.csv", "lines.csv", "summary.json")
TABLE_NAMES = [
    "objective_by_iteration",
    "objective_terms",
    "change_from_existing",
    "statistics",
]

# Routes are drawn by time and length alone, so a change of costs leaves the pool as it is.
ROUTE_MODEL = [
    "model.walk_weight",
    "model.wait_weight",
    "model.headway_fraction",
    "model.transfer_penalty",
    "model.unsatisfied_penalty",
    "model.min_frequency",
    "model.max_frequency",
    "model.min_length",
    "model.max_length",
]


wildcard_constraints:
    lines=r"\d+",
    algorithm="[a-z]+",
    seed=r"\d+",


def run_files(lines=SETTINGS.lines, files=RUN_FILE_NAMES, seeds=SETTINGS.seeds):
    """The files of all searches in the given scenarios."""
    return [
        f"{RUN.format(lines=count, algorithm=algorithm, seed=seed)}/{file}"
        for count, algorithm, seed, file in product(lines, SETTINGS.algorithms, seeds, files)
    ]


def study_case(lines, seed):
    runs = {name: RUN.format(lines=lines, algorithm=name, seed=seed) for name in ("pso", "ga")}
    return {"choices": {}, "instance": INSTANCE, "existing": EXISTING, **runs}


def claim_files(cases):
    files = [f"{case['instance']}/{file}" for case in cases for file in INSTANCE_FILE_NAMES]
    files += [f"{case[name]}/{file}" for case in cases for name in ("pso", "ga") for file in RUN_FILE_NAMES]
    return sorted({*files, *(case["existing"] for case in cases)})


def scenario_files(wildcards):
    return run_files([wildcards.lines])


def city_files(city=SETTINGS.city):
    """The files that the instance is built from."""
    if city.source == "rome":
        from tndp.cities.rome import FILES

        return data_files(FILES)
    if city.source == "porto_alegre":
        from tndp.cities.porto_alegre import FILES

        return data_files(FILES)
    if city.source == "seattle":
        from tndp.cities.seattle.city import FILES

        return data_files(FILES)
    if city.source == "folder":
        given = instance_files(Path(city.path)).values()
        return [str(path) for path in given if path.is_file()]
    return []


def instance_mb():
    return sum(os.path.getsize(f) for f in INSTANCE_FILES if os.path.exists(f)) / 1e6


def search_threads(wildcards):
    # Inside a cluster job, Snakemake counts the node's cores and not those that the job was given.
    if workflow.remote_exec and os.getenv("SLURM_CPUS_PER_TASK"):
        return int(os.getenv("SLURM_CPUS_PER_TASK"))
    cores = workflow.resource_settings.cores or 1
    return needs.search_workers(SETTINGS, wildcards.algorithm, cores=cores, searches=SEARCHES)


def search_priority(wildcards):
    """Longest first, so that no core waits for a long search at the end."""
    return int(wildcards.lines) * effort(SETTINGS, wildcards.algorithm).evaluations


def memory(wildcards, threads, attempt):
    return needs.memory_mb(instance_mb(), workers=threads, attempt=attempt)


def search_runtime(wildcards, threads, attempt):
    evaluations = effort(SETTINGS, wildcards.algorithm).evaluations
    return needs.runtime_minutes(instance_mb(), evaluations=evaluations, workers=threads, attempt=attempt)


def runtime(wildcards, attempt):
    """For jobs other than searches: at most a few evaluations of each final plan."""
    evaluations = 10 * len(SUMMARIES)
    return needs.runtime_minutes(instance_mb(), evaluations=evaluations, attempt=attempt)


def searches_to_do(summaries):
    """The searches that share the cores: those still to do, or all if a changed setting is to repeat them."""
    return sum(not os.path.exists(file) for file in summaries) or len(summaries)


SUMMARIES = run_files(files=["summary.json"])

SEARCHES = searches_to_do(SUMMARIES)
CASES = [study_case(lines, seed) for lines, seed in product(SETTINGS.lines, SETTINGS.seeds)]

TARGETS = [
    *expand(f"{TABLES}/{{name}}.{{kind}}", name=[*TABLE_NAMES, "pool"], kind=["csv", "md"]),
    *expand(
        f"{FIGURES}/{{lines}}/{{file}}",
        lines=SETTINGS.lines,
        file=[
            *(f"{algorithm}.png" for algorithm in SETTINGS.algorithms),
            "comparison.png",
            "map.png",
            "map.html",
        ],
    ),
    f"{FIGURES}/pool.png",
    CHECKS,
]
# The manual's figures and the paper's claims are about Rome.
if SETTINGS.city.source == "rome":
    TARGETS += [BUSES]
if SETTINGS.city.source == "rome" and {"pso", "ga"} <= set(SETTINGS.algorithms):
    TARGETS += CLAIMS

# Published results must stay small. The tables hold every scenario and seed, so the largest scenario's
# pictures and the first seed's runs are enough. With more seeds, the map may show a plan that is left out.
PICTURES = [*SETTINGS.algorithms, "comparison", *(["map"] if len(SETTINGS.seeds) == 1 else [])]
PUBLISHED = [
    *(file for file in TARGETS if not file.startswith(FIGURES)),
    *(f"{FIGURES}/{max(SETTINGS.lines)}/{name}.png" for name in PICTURES),
    EXISTING,
    *run_files(files=[*RUN_FILE_NAMES, "timing.json"], seeds=SETTINGS.seeds[:1]),
]
