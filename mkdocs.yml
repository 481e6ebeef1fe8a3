site_name: smallvoice
site_description: Speech recognition for children's voices, with models trained on adults
site_dir: site
strict: true

theme:
  name: readthedocs

# The theme keeps each table cell on one line, and many of ours hold whole sentences.
extra_css:
  - "data:text/css,.wy-table-responsive table td,.wy-table-responsive table th{white-space:normal}"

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
      - Tutorial: tutorial.md
      - The model english: english.md
      - english-encoder and Whisper: english-encoder.md
      - Your own recordings: recordings.md
      - Transcripts: transcripts.md
      - Training on your own children: train.md
      - Output folders: output-folders.md
      - Assessing reading: assess.md
      - Passages and lists: passages.md
      - One-minute probes: probes.md
      - From phone to paper: teachers.md
      - Running records: running-records.md
      - Poor sound: sound.md
      - How text is read: text.md
      - Child or adult: voices.md
      - Measuring a voice: voice.md
      - Python API: api.md
  - Recipes and research:
      - Recipes: recipes.md
      - The pipeline and its cache: pipeline.md
      - Your own corpus: corpora.md
      - Checks of a corpus: checks.md
      - Experiments for a paper: experiments.md
      - Plug-ins: plugins.md
      - Other languages: languages.md
      - Kaldi, lhotse and Hugging Face: exchange.md
      - Measuring a model: measuring.md
      - Language models from text: language-models.md
      - Encoders in recipes: encoder.md
      - Fine-tuning in a recipe: fine-tuning.md
      - Tuning Whisper and wav2vec 2.0: tuning-pretrained.md
      - Clusters: cluster.md
      - Methods: methods.md
      - Results: results.md
      - The thesis: thesis.md
      - Adaptation: adaptation.md
      - Repeating the papers: papers.md
      - The papers, table by table: coverage.md
      - Speed: speed.md
  - Reference:
      - Commands: commands.md
      - Configuration: config.md
      - File formats: formats.md
      - Glossary: glossary.md
      - Bibliography: bibliography.md
      - Development: development.md
