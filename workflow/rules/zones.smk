# What other zones change in Rome: a second design, made for the paper's zones, and each scored on both.

PAPER_CITY = SETTINGS.city.model_copy(update={"rome_zones": type(SETTINGS.city)().rome_zones})
PAPER_ZONES = f"{RESULTS}/paper_zones"
PAPER_INSTANCE = [f"{PAPER_ZONES}/instance/{file}" for file in INSTANCE_FILE_NAMES]

if SETTINGS.city.source == "rome" and SETTINGS.city != PAPER_CITY and not (BUDGETS or ALTERNATIVES):
    TARGETS = [*TARGETS, f"{TABLES}/zones.csv"]
    PUBLISHED = [*PUBLISHED, f"{TABLES}/zones.csv"]


rule build_paper_zones:
    """The same Rome, with the paper's zones."""
    input:
        data=city_files(),
    output:
        instance=PAPER_INSTANCE,
    log:
        f"{LOGS}/build_paper_zones.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("build_instance"),
        settings={"city": PAPER_CITY.model_dump(mode="json")},
    script:
        "../scripts/build_instance.py"


use rule design as design_for_paper_zones with:
    input:
        instance=PAPER_INSTANCE,
    output:
        folder=directory(f"{PAPER_ZONES}/design"),
    log:
        f"{LOGS}/design_for_paper_zones.log",


rule compare_zones:
    """Does a design's gain outlast the zones that it was made for?"""
    input:
        cities=[*PAPER_INSTANCE, *INSTANCE_FILES],
        designs=[f"{PAPER_ZONES}/design", f"{RESULTS}/design"],
    output:
        table=f"{TABLES}/zones.csv",
    log:
        f"{LOGS}/compare_zones.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("compare_zones"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/compare_zones.py"
