rule build_instance:
    """Generate the city, build Rome from public data, or check and copy a user's instance."""
    input:
        data=city_files(),
        code=code("build_instance"),
    output:
        instance=INSTANCE_FILES,
    log:
        f"{LOGS}/build_instance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        settings=config_slice(SETTINGS, "city"),
    script:
        "../scripts/build_instance.py"


rule evaluate_existing:
    """Score today's bus network, at its own frequencies and re-set."""
    input:
        instance=INSTANCE_FILES,
        code=code("evaluate_existing"),
    output:
        existing=EXISTING,
    log:
        f"{LOGS}/evaluate_existing.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/evaluate_existing.py"
