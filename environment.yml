# conda env create -f environment.yml && conda activate behavioral-econometrics && python run.py
name: behavioral-econometrics
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      # The versions come from requirements.txt, the one list of pins.
      - -r requirements.txt
      - jupyterlab
      - numpy
      - scipy
      - matplotlib
      - seaborn
      - papermill
      - nbval
      - -e .
