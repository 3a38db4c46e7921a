rule search:
    """One scenario, algorithm and seed. Its checkpoint.json is no output, so that a failure leaves it."""
    input:
        instance=INSTANCE_FILES,
        pool=POOL,
    output:
        history=f"{RUN}/history.csv",
        plan=f"{RUN}/lines.csv",
        summary=f"{RUN}/summary.json",
        timing=f"{RUN}/timing.json",
    log:
        f"{LOGS}/search/{{lines}}-{{algorithm}}-{{seed}}.log",
    priority: search_priority
    threads: search_threads
    resources:
        mem_mb=memory,
        runtime=search_runtime,
    params:
        code=code("search"),
        algorithm=lambda wildcards: algorithm_digest(wildcards.algorithm),
        settings=lambda wildcards: run_settings(SETTINGS, wildcards.algorithm),
    script:
        "../scripts/search.py"


rule check_results:
    """Every plan keeps its limits and, scored again, gives its reported objective."""
    input:
        instance=INSTANCE_FILES,
        runs=run_files(),
    output:
        checks=report(
            CHECKS, caption="../report/checks.rst", category="Checks", labels={"check": "Final plans"}
        ),
    log:
        f"{LOGS}/check_results.log",
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("check_results"),
        settings=config_slice(SETTINGS, "model", "search.keep_lines", "search.max_fleet", "search.microzones"),
    script:
        "../scripts/check_results.py"
