rule generate_routes:
    """Make the pool of A, B and C routes; stop if a scenario needs more."""
    input:
        instance=INSTANCE_FILES,
        code=code("generate_routes"),
    output:
        pool=POOL,
    log:
        f"{LOGS}/generate_routes.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        settings=config_slice(SETTINGS, "routes", *ROUTE_MODEL),
    script:
        "../scripts/generate_routes.py"


rule tabulate_pool:
    """Count the pool's routes, and find the share of demand that they could serve."""
    input:
        instance=INSTANCE_FILES,
        pool=POOL,
        code=code("tabulate_pool"),
    output:
        csv=report(
            f"{TABLES}/pool.csv",
            caption="../report/pool.rst",
            category="Tables",
            labels={"table": "Route pool"},
        ),
        markdown=f"{TABLES}/pool.md",
    log:
        f"{LOGS}/tabulate_pool.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        settings=config_slice(SETTINGS, *ROUTE_MODEL),
    script:
        "../scripts/tabulate_pool.py"
