site_name: contribgames
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
hooks:
  - docs/hooks.py
exclude_docs: |
  hooks.py
  __pycache__/
plugins:
  - search
  # Tooltips and the inventory would name internal modules.
  - autorefs:
      link_titles: false
  - mkdocstrings:
      enable_inventory: false
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/hooks.py:LiteralDefaults]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
validation:
  anchors: warn
  omitted_files: warn
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - The model: model.md
  - How to:
      - Common jobs: how-to.md
      - The optimum: optimum.md
      - Dynamics: dynamics.md
      - Pictures and the report: pictures.md
      - Generators and studies: studies.md
  - Reference:
      - Formulas: formulas.md
      - Files: files.md
      - Commands: commands.md
      - Python: python.md
      - The catalogue: catalogue.md
  - Background:
      - Theory: theory.md
      - Methods: methods.md
      - Benchmarks: benchmarks.md
  - Contributing: contributing.md
