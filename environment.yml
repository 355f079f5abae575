# conda env create -f environment.yml && conda activate epikit && epikit lab
name: epikit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - anywidget>=0.9
  - babel>=2.14
  - dbfread>=2.0.7
  - emcee>=3.1
  - ipykernel>=6.17.1
  - ipywidgets>=7.7.1
  - jupyterlab>=4.2
  - lazy-loader>=0.4
  - matplotlib-base>=3.9
  - nbclient>=0.10
  - nbformat>=5.10
  - nbval>=0.11
  - numpy>=2.0
  - pandas>=2.2.2
  - pillow>=10.0
  - pooch>=1.8
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - python-calamine>=0.4 # PyPI has builds for a new Python sooner
      - --editable .
