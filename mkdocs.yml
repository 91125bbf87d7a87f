site_name: topograv
site_description: The pull of mountains, their roots and the air, and a harness that judges any code that computes it
site_dir: build/site
use_directory_urls: false  # so that it reads from a folder, without a server
strict: true
exclude_docs: |
  /tools/
  /examples/
hooks: [docs/tools/hooks.py]
extra_css: [site.css]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  palette: {primary: blue grey}
  features: [navigation.tabs, navigation.footer, content.code.copy]

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [refimpl, validation]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            separate_signature: true
            show_bases: false
            docstring_section_style: list
            docstring_options: {warnings: false, returns_multiple_items: false, returns_named_value: false}
            filters: ["!^_"]
            merge_init_into_class: true

nav:
  - Start:
      - Overview: index.md
      - The first quarter of an hour: start.md
  - Guides:
      - guides/judge-your-program.md
      - guides/gate-your-ci.md
      - guides/study-your-region.md
      - guides/bouguer-anomalies.md
      - guides/residual-terrain.md
      - guides/a-geoid.md
      - guides/a-large-grid.md
      - guides/track-releases.md
  - Reference:
      - reference/commands.md
      - Computing:
          - reference/conventions.md
          - reference/models.md
          - reference/reductions.md
          - reference/anomalies.md
          - reference/rtm.md
          - reference/geoid.md
          - reference/integrals.md
          - reference/spectral.md
          - reference/satellites.md
          - reference/rules.md
          - reference/mosaics.md
          - reference/formats.md
          - reference/datasets.md
      - Judging:
          - reference/harness.md
          - reference/judging-your-code.md
          - reference/geoid-jobs.md
          - reference/real-earth-cases.md
          - reference/adding-a-case.md
          - reference/study.md
          - reference/reports.md
          - reference/releases.md
      - Python:
          - reference/api.md
  - How it works:
      - explanation/architecture.md
      - explanation/methods.md
      - explanation/real-earth.md
      - explanation/limits.md
      - explanation/benchmarks.md
      - explanation/coverage-and-faults.md
      - explanation/misprints.md
      - explanation/glossary.md
