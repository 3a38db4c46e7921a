# Jobs use the Python that runs Snakemake, where tndp is installed, and need no other software.
channels:
  - conda-forge
dependencies: []
