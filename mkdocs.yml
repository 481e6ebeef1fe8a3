site_name: smallvoice
site_description: Speech recognition for children's voices, with models trained on adults
site_dir: site
strict: true

theme:
  name: readthedocs

plugins:
  - search

# Under strict, each of these warnings fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Using:
      - Installation: install.md
      - Your own recordings: recordings.md
      - Voices: voice.md
      - A pretrained encoder: encoder.md
      - Python API: api.md
  - Recipes and research:
      - Recipes: recipes.md
      - Your own corpus: corpora.md
      - Clusters: cluster.md
      - Methods: methods.md
      - Results: results.md
      - The thesis: thesis.md
      - Adaptation: adaptation.md
      - Speed: speed.md
  - Reference:
      - Commands: commands.md
      - Configuration: config.md
      - File formats: formats.md
      - Glossary: glossary.md
      - Bibliography: bibliography.md
      - Development: development.md
