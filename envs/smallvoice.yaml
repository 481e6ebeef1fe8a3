# The pinned environment for conda: `conda env create -f envs/smallvoice.yaml`, then `pip install --no-deps .`
name: smallvoice
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.lock
