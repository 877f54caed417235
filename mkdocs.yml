site_name: floodlab
site_description: Flood frequency analysis of short, censored records
site_dir: build/site
strict: true
use_directory_urls: false
hooks: [docs/site.py]
exclude_docs: site.py
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - tables
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            # The constructors of results are private, and some dataclasses' fields are too.
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Home: index.md
  - Guides:
      - tutorial.md
      - bulletin17c.md
      - history.md
      - series.md
      - covariates.md
      - networks.md
      - grids.md
      - lab.md
      - embedding.md
      - fortran-and-r.md
  - Further topics:
      - prediction.md
      - intervals.md
      - posteriors.md
      - advice.md
      - regional.md
      - backtest.md
      - reports.md
      - fitting.md
      - formats.md
      - migrating.md
      - building.md
  - Measurements:
      - accuracy.md
      - performance.md
      - papers.md
  - Methods:
      - methods/README.md
      - methods/gev.md
      - methods/gumbel.md
      - methods/loggumbel.md
      - methods/pearson.md
      - methods/hosking.md
      - methods/tcev.md
      - methods/censored-lmoments.md
      - methods/lh-moments.md
      - methods/spacings.md
      - methods/intervals.md
      - methods/posteriors.md
      - methods/covariates.md
      - methods/checks.md
  - Reference:
      - glossary.md
      - reference.md
      - architecture.md
      - CONTRIBUTING.md
