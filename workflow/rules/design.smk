# The planner's question: one design, or one for each of several budgets and named alternatives.


onstart:
    if SETTINGS.city.path:
        try:
            check_names(SETTINGS)
        except TndpError as error:
            sys.exit(f"error: {error}")


rule design:
    """All that `tndp design` writes. The folder is no output, so a user's files in it stay."""
    input:
        instance=DESIGN_INSTANCE,
    output:
        made=touch(f"{RESULTS}/design/{MADE}"),
    log:
        f"{LOGS}/design.log",
    threads: design_threads
    resources:
        mem_mb=design_memory,
        runtime=design_runtime,
    params:
        code=code("make_design"),
        settings=design_settings,
    script:
        "../scripts/make_design.py"


rule spread_another_way:
    """How much of the design's gain is left if the same trips start and end elsewhere in their zones."""
    input:
        instance=DESIGN_INSTANCE,
        design=rules.design.output.made,
    output:
        table=report(SPREAD_TABLE, category="Designs", labels={"as": "gain with trips spread another way"}),
    log:
        f"{LOGS}/spread_another_way.log",
    resources:
        mem_mb=design_memory,
        runtime=runtime,
    params:
        code=code("spread_another_way"),
        settings=config_slice(SETTINGS, "model"),
    script:
        "../scripts/spread_another_way.py"


use rule design as design_for_budget with:
    output:
        made=touch(f"{RESULTS}/designs/{{percent,[0-9.]+}}/{MADE}"),
    log:
        f"{LOGS}/design/{{percent}}.log",


rule assign_crowded:
    """Today's network, or the design for one budget, with full buses."""
    input:
        instance=DESIGN_INSTANCE,
        design=lambda wildcards: (
            [] if wildcards.network == "today" else [f"{RESULTS}/designs/{wildcards.network}/{MADE}"]
        ),
    output:
        record=CROWDING,
    log:
        f"{LOGS}/assign_crowded/{{network}}.log",
    resources:
        mem_mb=design_memory,
        runtime=design_runtime,
    params:
        code=code("assign_crowded"),
        settings=SETTINGS.model_dump(mode="json", include={"model"}),
    script:
        "../scripts/assign_crowded.py"


rule draw_budget_curve:
    """The change in trip minutes against budget, with and without crowding."""
    input:
        designs=BUDGET_DESIGNS,
        crowding=expand(CROWDING, network=["today", *BUDGETS]),
    output:
        table=report(CURVE[0], caption="../report/budgets.rst", category="Designs", labels={"as": "table"}),
        page=CURVE[1],
        figure=report(CURVE[2], caption="../report/budgets.rst", category="Designs", labels={"as": "figure"}),
    log:
        f"{LOGS}/draw_budget_curve.log",
    localrule: True
    params:
        code=code("draw_budget_curve"),
        budgets=list(BUDGETS.values()),
    script:
        "../scripts/draw_budget_curve.py"


use rule design as design_alternative with:
    output:
        made=touch(ALTERNATIVE),
    log:
        f"{LOGS}/design_alternative/{{alternative}}.log",


rule tabulate_alternatives:
    """What each alternative gains, needs and gives up."""
    input:
        designs=ALTERNATIVE_DESIGNS,
    output:
        table=report(ALTERNATIVES_TABLE[0], category="Designs", labels={"as": "table of alternatives"}),
        page=ALTERNATIVES_TABLE[1],
    log:
        f"{LOGS}/tabulate_alternatives.log",
    localrule: True
    params:
        code=code("tabulate_alternatives"),
    script:
        "../scripts/tabulate_alternatives.py"


rule draw_feeders:
    """A district's lines, today and as designed."""
    input:
        instance=DESIGN_INSTANCE,
        design=ALTERNATIVE,
    output:
        map=report(FEEDER_MAP, category="Designs", labels={"as": "map of {alternative}"}),
    log:
        f"{LOGS}/draw_feeders/{{alternative}}.log",
    localrule: True
    resources:
        mem_mb=design_memory,
        runtime=runtime,
    params:
        code=code("draw_feeders"),
        settings=design_settings,
    script:
        "../scripts/draw_feeders.py"
