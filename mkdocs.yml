site_name: feasibility-landscape
site_description: Measure how hard it is to find feasible solutions of a constrained problem
theme:
  name: readthedocs
  highlightjs: false # it would be fetched from elsewhere
extra_css:
  - site.css
exclude_docs: |
  images/make.py
  __pycache__/
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options:
              warnings: false # a docstring may group parameters; tests/test_docs.py checks that it names them all
            filters: public
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Start here: index.md
  - A first study: first-study.md
  - Gallery: gallery.md
  - Your own problem:
      - A function: tutorial-function.md
      - A stepwise problem: tutorial-stepwise.md
      - A simulator: tutorial-simulator.md
      - A suite and your own optimiser: tutorial-suite.md
  - Recipes:
      - A fixed horizon: recipes/fixed-horizon.md
      - Tied axes and several problems: recipes/tied-axes.md
      - Comparing cells: recipes/comparing-cells.md
      - Figures and tables for a journal: recipes/journal.md
      - A noisy or failing function: recipes/noisy-functions.md
      - Your own solver: recipes/own-solver.md
      - Your own sample of points: recipes/your-own-sample.md
      - pymoo, COCO, ioh, SciPy and orivex: recipes/other-libraries.md
      - Real simulators: recipes/real-simulators.md
      - Resuming a sweep: recipes/resuming.md
      - Cores and clusters: recipes/cluster.md
      - Prices, weather and meter files: files.md
  - Reading the results:
      - Metrics: metrics.md
      - Walks: walks.md
      - Feasibility functions: feasibility-functions.md
      - The feasible set: feasible-set.md
      - Rare feasible shares: rare-shares.md
      - Optima networks: optima-networks.md
      - Solvers and hardness: solvers.md
      - Intervals and p-values: intervals.md
      - Findings: findings.md
  - Reference:
      - Glossary: glossary.md
      - Models: models.md
      - The command: command.md
      - Cubes: cube.md
      - API: api.md
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
