GIVEN = f"{RESULTS}/files"


rule seattle_files:
    """What a planner would have: a feed and a table of counts for each season, and zones."""
    input:
        data=city_files(),
    output:
        files=[
            f"{GIVEN}/{file}"
            for file in ("zones.csv", "spring.zip", "spring.csv", "autumn.zip", "autumn.csv")
        ],
    log:
        f"{LOGS}/seattle_files.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("seattle_files"),
        period=SETTINGS.city.seattle_period,
    script:
        "../scripts/seattle_files.py"
