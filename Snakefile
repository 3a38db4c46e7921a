configfile: f"{workflow.basedir}/config/config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"


if SETTINGS.benchmarks:

    include: "workflow/rules/literature.smk"
    include: "workflow/rules/benchmarks.smk"

elif SETTINGS.calibrations:

    include: "workflow/rules/study.smk"
    include: "workflow/rules/calibration.smk"

elif SETTINGS.sensitivity:

    include: "workflow/rules/study.smk"
    include: "workflow/rules/variants.smk"
    include: "workflow/rules/sensitivity.smk"
    include: "workflow/rules/claims.smk"

elif SETTINGS.city.source == "seattle" and SETTINGS.city.seattle_period == "day":

    include: "workflow/rules/study.smk"
    include: "workflow/rules/seattle_files.smk"
    include: "workflow/rules/seattle_day.smk"

else:

    include: "workflow/rules/study.smk"
    include: "workflow/rules/city.smk"
    include: "workflow/rules/routes.smk"
    include: "workflow/rules/search.smk"
    include: "workflow/rules/report.smk"
    include: "workflow/rules/claims.smk"
    include: "workflow/rules/budgets.smk"
    include: "workflow/rules/design.smk"

    if SETTINGS.city.source == "seattle":

        include: "workflow/rules/seattle_files.smk"
        include: "workflow/rules/seattle.smk"


include: "workflow/rules/publish.smk"


rule all:
    default_target: True
    input:
        TARGETS,
