# The designs that a config asks for, and what their jobs need.

from tndp.workflow.publishing import MADE
from tndp.workflow.settings import alternatives, check_names, one_design

DESIGN_INSTANCE = REFINED_FILES if HAS_MICROZONES else INSTANCE_FILES
if SETTINGS.city.source == "seattle":
    DESIGN_INSTANCE = FITTED_FILES

BUDGETS = {f"{100*budget:g}": budget for budget in SETTINGS.design.budgets}
BUDGET_DESIGNS = [f"{RESULTS}/designs/{percent}/{MADE}" for percent in BUDGETS]
CROWDING = f"{RESULTS}/crowding/{{network}}.json"
CURVE = [f"{TABLES}/budgets.csv", f"{TABLES}/budgets.md", f"{FIGURES}/budgets.png"]

ALTERNATIVES = alternatives(SETTINGS)
ALTERNATIVE = f"{RESULTS}/alternatives/{{alternative}}/{MADE}"
ALTERNATIVE_DESIGNS = expand(ALTERNATIVE, alternative=ALTERNATIVES)
ALTERNATIVES_TABLE = [f"{TABLES}/alternatives.csv", f"{TABLES}/alternatives.md"]
FEEDER_MAP = f"{FIGURES}/feeders/{{alternative}}.png"
FEEDERS = [name for name, keys in ALTERNATIVES.items() if one_design(SETTINGS, keys)["design"]["feeder"]]

DESIGNS = [*BUDGET_DESIGNS, *ALTERNATIVE_DESIGNS] or [f"{RESULTS}/design/{MADE}"]
SPREAD_TABLE = f"{TABLES}/spread.csv"
DESIGN_FILES = [
    *DESIGNS,
    *([SPREAD_TABLE] if HAS_MICROZONES and not (BUDGETS or ALTERNATIVES) else []),
    *(CURVE if BUDGETS else []),
    *(ALTERNATIVES_TABLE if ALTERNATIVES else []),
    *expand(FEEDER_MAP, alternative=FEEDERS),
]

TARGETS = [*(TARGETS if SETTINGS.study else []), *DESIGN_FILES]
PUBLISHED = [*(PUBLISHED if SETTINGS.study else []), *DESIGN_FILES]


wildcard_constraints:
    alternative="[^/]+",


def design_settings(wildcards):
    if "percent" in wildcards.keys():
        return one_design(SETTINGS, {"budget": BUDGETS[wildcards.percent]})
    return one_design(SETTINGS, ALTERNATIVES.get(wildcards.get("alternative"), {}))


def design_threads(wildcards):
    jobs = len(DESIGNS) + (SEARCHES if SETTINGS.study else 0)
    return SETTINGS.design.cores or min(max((workflow.resource_settings.cores or 1) // jobs, 1), 4)


def design_mb():
    return instance_mb() * (needs.MICROZONE_FACTOR if HAS_MICROZONES else 1)


def design_memory(wildcards, attempt):
    # Its threads share one copy of the city.
    return needs.memory_mb(design_mb(), workers=1, attempt=attempt)


def design_runtime(wildcards, threads, attempt):
    # Ten moves take less time than one evaluation.
    evaluations = (design_settings(wildcards)["design"]["moves"] or 200_000) // 10
    return needs.runtime_minutes(design_mb(), evaluations=evaluations, workers=threads, attempt=attempt)
