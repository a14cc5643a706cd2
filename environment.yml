# For conda, and for Windows:  conda env create -f environment.yml && conda activate csopt
name: csopt
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --requirement requirements.lock
      - --editable .[notebooks,cluster,dev]
