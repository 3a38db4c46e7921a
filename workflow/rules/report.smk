# Tables and figures take seconds: on a cluster they do not wait in the queue.


rule write_tables:
    """The paper's Tables 1-3, and the statistics across seeds."""
    input:
        instance=INSTANCE_FILES,
        existing=EXISTING,
        runs=run_files(),
    output:
        report(
            f"{TABLES}/objective_by_iteration.csv",
            caption="../report/objective_by_iteration.rst",
            category="Tables",
            labels={"table": "1. Objective by iteration"},
        ),
        report(
            f"{TABLES}/objective_terms.csv",
            caption="../report/objective_terms.rst",
            category="Tables",
            labels={"table": "2. Terms of the objective"},
        ),
        report(
            f"{TABLES}/change_from_existing.csv",
            caption="../report/change_from_existing.rst",
            category="Tables",
            labels={"table": "3. Change from the existing network"},
        ),
        report(
            f"{TABLES}/statistics.csv",
            caption="../report/statistics.rst",
            category="Tables",
            labels={"table": "Statistics"},
        ),
        expand(f"{TABLES}/{{name}}.md", name=TABLE_NAMES),
    log:
        f"{LOGS}/write_tables.log",
    localrule: True
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("write_tables"),
    script:
        "../scripts/write_tables.py"


rule count_buses:
    """The buses that each network needs, with layovers, as a design counts them."""
    input:
        instance=INSTANCE_FILES,
        runs=run_files(),
    output:
        table=BUSES,
    log:
        f"{LOGS}/count_buses.log",
    localrule: True
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("count_buses"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/count_buses.py"


rule plot_convergence:
    """The paper's Figures 1-3 for one scenario."""
    input:
        instance=INSTANCE_FILES,
        runs=scenario_files,
    output:
        [
            report(
                f"{FIGURES}/{{lines}}/{algorithm}.png",
                caption="../report/convergence.rst",
                category="Convergence",
                labels={"lines": "{lines}", "figure": algorithm},
            )
            for algorithm in SETTINGS.algorithms
        ],
        report(
            f"{FIGURES}/{{lines}}/comparison.png",
            caption="../report/comparison.rst",
            category="Convergence",
            labels={"lines": "{lines}", "figure": "comparison"},
        ),
    log:
        f"{LOGS}/plot_convergence/{{lines}}.log",
    localrule: True
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("plot_convergence"),
    script:
        "../scripts/plot_convergence.py"


rule draw_map:
    """A scenario's best plan beside the existing network."""
    input:
        instance=INSTANCE_FILES,
        runs=scenario_files,
    output:
        map=report(
            f"{FIGURES}/{{lines}}/map.png",
            caption="../report/map.rst",
            category="Maps",
            labels={"lines": "{lines}", "map": "best plan"},
        ),
    log:
        f"{LOGS}/draw_map/{{lines}}.log",
    localrule: True
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("draw_map"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/draw_map.py"


rule draw_interactive_map:
    """The same on the page of `tndp compare`, to explore line by line."""
    input:
        instance=INSTANCE_FILES,
        runs=scenario_files,
    output:
        map=report(
            f"{FIGURES}/{{lines}}/map.html",
            caption="../report/interactive_map.rst",
            category="Maps",
            labels={"lines": "{lines}", "map": "interactive"},
        ),
    log:
        f"{LOGS}/draw_interactive_map/{{lines}}.log",
    localrule: True
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("draw_interactive_map"),
        settings=config_slice(SETTINGS, "model", "comparison"),
    script:
        "../scripts/draw_interactive_map.py"


rule draw_pool:
    """The candidate routes of each type."""
    input:
        instance=INSTANCE_FILES,
        pool=POOL,
    output:
        map=report(
            f"{FIGURES}/pool.png",
            caption="../report/pool_map.rst",
            category="Maps",
            labels={"lines": "all", "map": "route pool"},
        ),
    log:
        f"{LOGS}/draw_pool.log",
    localrule: True
    resources:
        mem_mb=memory,
        runtime=runtime,
    params:
        code=code("draw_pool"),
    script:
        "../scripts/draw_pool.py"
