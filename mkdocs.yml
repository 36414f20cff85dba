site_name: dlb-plugins
site_description: Disassembly line balancing on pymoo
hooks: [docs/site/hooks.py]
exclude_docs: |
  site/*.py
  site/__pycache__/

theme:
  name: material
  font: false
  palette: {primary: teal, accent: deep orange}
  features: [navigation.sections, navigation.footer, content.code.copy]

extra_css: [site/style.css]
extra:
  polyfills: [site/iframe-worker.js]

plugins:
  - search
  - offline  # so that the pages and the search work without a server
  - mkdocstrings:
      handlers:
        python:
          paths: [., problems, operators, algorithms, comparisons]
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: table
            filters: ["!^_"]
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true

markdown_extensions:
  - tables
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: {generic: true, tex_inline_wrap: ["", ""], tex_block_wrap: ["", ""]}

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/balance-my-product.md
      - tutorials/add-my-objective.md
      - tutorials/mix-operators.md
      - tutorials/write-an-algorithm.md
  - Concepts:
      - concepts/line-balancing.md
      - concepts/mathematics.md
      - concepts/genome.md
      - concepts/glossary.md
  - Solving:
      - solving.md
      - deciding.md
      - files.md
      - models.md
      - features.md
      - public-data.md
      - records.md
      - compiling.md
  - Algorithms:
      - algorithms.md
      - exact.md
      - rivals.md
      - departures.md
  - Studies and results:
      - studies.md
      - study-report.md
      - tuning.md
      - protocols.md
      - benchmarks.md
  - Extending:
      - plugins.md
      - checks.md
      - upgrading.md
      - architecture.md
      - contributing.md
  - API:
      - Overview: api.md
      - api/dlb_plugins.md
      - api/problems.md
      - api/algorithms.md
      - api/operators.md
      - api/comparisons.md
      - api/plots.md
      - api/testing.md
      - api/cli.md
      - api/toolkit.md
