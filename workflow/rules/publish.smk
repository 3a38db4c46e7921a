rule publish:
    """Copy the checked results to results/published/<name>/."""

    # The copies are no outputs: they are tracked by git, and a fresh clone must not count as up to date.
    input:
        files=PUBLISHED,
        finished=TARGETS,
    log:
        f"{LOGS}/publish.log",
    localrule: True
    params:
        code=code("publish"),
        name=SETTINGS.name,
    script:
        "../scripts/publish.py"


rule write_manual:
    """In a clone: write the figures of results/published/ into the marked places of the README and docs/."""
    log:
        f"{LOGS}/write_manual.log",
    localrule: True
    params:
        code=code("write_manual"),
    script:
        "../scripts/write_manual.py"
