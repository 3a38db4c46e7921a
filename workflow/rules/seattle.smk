# Demand against counts. Only `forecast_autumn` reads autumn's riders.

GRAVITY_FILES = [f"{RESULTS}/gravity/{file}" for file in (*INSTANCE_FILE_NAMES, "microzones.csv")]
DEMANDS = {"gravity": GRAVITY_FILES, "fitted": FITTED_FILES}
VALIDATION = f"{RESULTS}/validation/{{case}}/validation.json"
FORECAST = f"{TABLES}/forecast.csv"
GRAVITY_DESIGN = f"{RESULTS}/gravity-design/{MADE}"
GAINS = f"{TABLES}/gains.csv"

COUNTED = [*expand(VALIDATION, case=[*DEMANDS, "autumn"]), FORECAST]
# Budgets and alternatives have tables of their own.
DESIGNED = [] if BUDGETS or ALTERNATIVES else [GRAVITY_DESIGN, GAINS]
TARGETS = [*TARGETS, *COUNTED, *DESIGNED]
PUBLISHED = [*PUBLISHED, *COUNTED, *DESIGNED]


rule import_seattle:
    """As `tndp import gtfs --gravity`."""
    input:
        files=[f"{GIVEN}/{file}" for file in ("zones.csv", "spring.zip", "spring.csv")],
    output:
        instance=GRAVITY_FILES,
    log:
        f"{LOGS}/import_seattle.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("import_seattle"),
        settings=config_slice(SETTINGS, "city"),
    script:
        "../scripts/import_seattle.py"


rule fit_demand:
    """As `tndp calibrate`, on spring's counts."""
    input:
        instance=GRAVITY_FILES,
        counts=f"{GIVEN}/spring.csv",
    output:
        instance=FITTED_FILES,
    log:
        f"{LOGS}/fit_demand.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("fit_demand"),
        settings=config_slice(SETTINGS, "model", "fit"),
    script:
        "../scripts/fit_demand.py"


rule validate_spring:
    """As `tndp validate`, before the fit and after it."""
    input:
        instance=lambda wildcards: DEMANDS[wildcards.case],
        counts=f"{GIVEN}/spring.csv",
    output:
        summary=VALIDATION,
    log:
        f"{LOGS}/validate_spring/{{case}}.log",
    wildcard_constraints:
        case="|".join(DEMANDS),
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("validate_spring"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/validate_spring.py"


rule forecast_autumn:
    """As `tndp validate --lines`: autumn's feed on spring's demand, against autumn's counts."""
    input:
        instance=FITTED_FILES,
        feed=f"{GIVEN}/autumn.zip",
        counts=f"{GIVEN}/autumn.csv",
    output:
        summary=VALIDATION.format(case="autumn"),
        table=FORECAST,
    log:
        f"{LOGS}/forecast_autumn.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("forecast_autumn"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/forecast_autumn.py"


use rule design as design_on_gravity with:
    input:
        instance=GRAVITY_FILES,
    output:
        made=touch(GRAVITY_DESIGN),
    log:
        f"{LOGS}/design_on_gravity.log",


rule tabulate_gains:
    """What each design promised, and what it gains on the fitted demand and on each unseen fit."""
    input:
        instance=FITTED_FILES,
        fitted=rules.design.output.made,
        gravity=GRAVITY_DESIGN,
    output:
        table=GAINS,
    log:
        f"{LOGS}/tabulate_gains.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("tabulate_gains"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/tabulate_gains.py"
