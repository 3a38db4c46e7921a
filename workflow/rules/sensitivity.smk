# The study's own scripts, once for each variant.


rule build_variant:
    """The instance."""
    input:
        data=lambda wildcards: city_files(VARIANTS.settings[wildcards.variant].city),
    output:
        instance=[f"{VARIANT}/instance/{file}" for file in INSTANCE_FILE_NAMES],
    log:
        f"{LOGS}/build_variant/{{variant}}.log",
    resources:
        mem_mb=lambda wildcards, attempt: 2000 * attempt,
        runtime=runtime,
    params:
        code=code("build_instance"),
        settings=variant_slice(*CITY),
    script:
        "../scripts/build_instance.py"


rule evaluate_variant:
    """Today's bus network."""
    input:
        instance=variant_instance,
    output:
        existing=f"{VARIANT}/existing.json",
    log:
        f"{LOGS}/evaluate_variant/{{variant}}.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("evaluate_existing"),
        settings=variant_slice("model"),
    script:
        "../scripts/evaluate_existing.py"


rule generate_variant_routes:
    """The pool."""
    input:
        instance=variant_instance,
    output:
        pool=f"{VARIANT}/pool.csv",
    log:
        f"{LOGS}/generate_variant_routes/{{variant}}.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("generate_routes"),
        settings=variant_slice("routes", *ROUTE_MODEL),
    script:
        "../scripts/generate_routes.py"


rule search_variant:
    """One search. Its checkpoint.json is no output, so that a failure leaves it."""
    input:
        instance=variant_instance,
        pool=variant_pool,
    output:
        [f"{VARIANT_RUN}/{file}" for file in (*RUN_FILE_NAMES, "timing.json")],
    log:
        f"{LOGS}/search_variant/{{variant}}-{{lines}}-{{algorithm}}-{{seed}}.log",
    priority: search_priority
    threads: search_threads
    resources:
        mem_mb=memory,
        runtime=search_runtime,
    params:
        code=code("search"),
        algorithm=lambda wildcards: algorithm_digest(wildcards.algorithm),
        settings=lambda wildcards: run_settings(VARIANTS.settings[wildcards.variant], wildcards.algorithm),
    script:
        "../scripts/search.py"


rule check_variant:
    """Every plan keeps its limits and, scored again, gives its reported objective."""
    input:
        instance=variant_instance,
        runs=variant_runs,
    output:
        checks=f"{VARIANT}/checks.txt",
    log:
        f"{LOGS}/check_variant/{{variant}}.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("check_results"),
        settings=variant_slice("model", "search.keep_lines", "search.max_fleet", "search.microzones"),
    script:
        "../scripts/check_results.py"
