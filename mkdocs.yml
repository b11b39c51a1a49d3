site_name: contribgames
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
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
