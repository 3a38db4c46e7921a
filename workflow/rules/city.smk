rule build_instance:
    """Generate the city, build it from public data, or check and copy a user's instance."""
    input:
        data=city_files(),
    output:
        instance=INSTANCE_FILES,
    log:
        f"{LOGS}/build_instance.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("build_instance"),
        settings=config_slice(SETTINGS, *CITY),
    script:
        "../scripts/build_instance.py"


rule refine_instance:
    """The city with microzones, for the designs."""
    input:
        instance=city_files() if SETTINGS.city.path else INSTANCE_FILES,
    output:
        instance=REFINED_FILES,
    log:
        f"{LOGS}/refine_instance.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("refine_instance"),
        source=lambda wildcards, input: SETTINGS.city.path or os.path.dirname(input.instance[0]),
    script:
        "../scripts/refine_instance.py"


rule evaluate_existing:
    """Score today's bus network, at its own frequencies and re-set."""
    input:
        instance=INSTANCE_FILES,
    output:
        existing=EXISTING,
    log:
        f"{LOGS}/evaluate_existing.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("evaluate_existing"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/evaluate_existing.py"
