from snakemake.utils import min_version

min_version("9.0")


configfile: "config/config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/estimation.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/notebooks.smk"


rule all:
    """Every exhibit at the papers' counts, the scorecard and the report."""
    default_target: True
    input:
        everything_at("full"),


rule quick:
    """The same with few replications."""
    input:
        everything_at("quick"),


rule notebooks:
    """Run each paper's notebook on its full results, and the tutorial, and export them as HTML."""
    input:
        plan.notebook_pages("full"),


rule quick_notebooks:
    """The same on the quick results."""
    input:
        plan.notebook_pages("quick"),


for paper_name in plan.papers:

    rule:
        name:
            paper_name
        input:
            paper_at("full", paper_name),
