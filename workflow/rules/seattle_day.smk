# Seattle's whole day, fitted to spring's counts: its design, and two simpler ways to plan a day.

from tndp.cities.seattle.city import DAY as PERIODS
from tndp.workflow.publishing import MADE
from tndp.workflow.settings import one_design

PERIOD_FILE_NAMES = [*INSTANCE_FILE_NAMES, "microzones.csv"]
FITTED_FILE_NAMES = [*PERIOD_FILE_NAMES, *FIT_FILE_NAMES]
GRAVITY = {
    "instance": [f"{RESULTS}/gravity/day.yaml"],
    "periods": [f"{RESULTS}/gravity/{x}/{file}" for x in PERIODS.values() for file in PERIOD_FILE_NAMES],
}
FITTED = {
    "instance": [f"{RESULTS}/fitted/day.yaml"],
    "periods": [f"{RESULTS}/fitted/{x}/{file}" for x in PERIODS.values() for file in FITTED_FILE_NAMES],
}
VALIDATION = f"{RESULTS}/validation/validation.json"
MIDDAY = f"{RESULTS}/alone/midday/{MADE}"
HEADWAYS = one_design(SETTINGS, {"frequencies_only": True})

TARGETS = PUBLISHED = [VALIDATION, *(f"{RESULTS}/{x}/{MADE}" for x in ("design", "headways", "from-midday"))]


def day_memory(wildcards, attempt):
    return 3000 * attempt


def day_runtime(wildcards, attempt):
    return 120 * attempt


rule import_day:
    """As `tndp import gtfs --period --gravity`."""
    input:
        files=[f"{GIVEN}/{file}" for file in ("zones.csv", "spring.zip", "spring.csv")],
    output:
        **GRAVITY,
    log:
        f"{LOGS}/import_day.log",
    resources:
        mem_mb=day_memory,
        runtime=day_runtime,
    params:
        code=code("import_seattle"),
        settings=config_slice(SETTINGS, "city"),
    script:
        "../scripts/import_seattle.py"


rule fit_day:
    """As `tndp calibrate`, on spring's counts."""
    input:
        **GRAVITY,
        counts=f"{GIVEN}/spring.csv",
    output:
        **FITTED,
    log:
        f"{LOGS}/fit_day.log",
    resources:
        mem_mb=day_memory,
        runtime=day_runtime,
    params:
        code=code("fit_demand"),
        settings=config_slice(SETTINGS, "model", "fit"),
    script:
        "../scripts/fit_demand.py"


rule validate_day:
    """As `tndp validate`."""
    input:
        **FITTED,
        counts=f"{GIVEN}/spring.csv",
    output:
        summary=VALIDATION,
    log:
        f"{LOGS}/validate_day.log",
    resources:
        mem_mb=day_memory,
        runtime=day_runtime,
    params:
        code=code("validate_spring"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/validate_spring.py"


rule design_day:
    """As `tndp design`: routes and headways for the whole day."""
    input:
        **FITTED,
    output:
        made=touch(f"{RESULTS}/design/{MADE}"),
    log:
        f"{LOGS}/design_day.log",
    threads: SETTINGS.design.cores or 4
    resources:
        mem_mb=day_memory,
        runtime=day_runtime,
    params:
        code=code("make_design"),
        settings=one_design(SETTINGS, {}),
    script:
        "../scripts/make_design.py"


use rule design_day as design_headways with:
    output:
        made=touch(f"{RESULTS}/headways/{MADE}"),
    log:
        f"{LOGS}/design_headways.log",
    params:
        code=code("make_design"),
        settings=HEADWAYS,


use rule design_day as design_midday with:
    input:
        instance=[f"{RESULTS}/fitted/midday/{file}" for file in FITTED_FILE_NAMES],
    output:
        made=touch(MIDDAY),
    log:
        f"{LOGS}/design_midday.log",


# Midday's routes all day, with headways set for the day's budget. The folder of `start` names its period.
use rule design_day as design_from_midday with:
    input:
        **FITTED,
        start=MIDDAY,
    output:
        made=touch(f"{RESULTS}/from-midday/{MADE}"),
    log:
        f"{LOGS}/design_from_midday.log",
    params:
        code=code("make_design"),
        settings=HEADWAYS,
