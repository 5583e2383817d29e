# For conda users. From the project's folder:
#   conda env create -f environment.yml && conda activate volatility-lessons && lessons start
name: volatility-lessons
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12  # Binder's builder reads only this form
  - charset-normalizer>=3.3
  - ipykernel>=6.17.1
  - ipywidgets>=7.7.1
  - joblib>=1.4
  - jupyter_client>=7.4.9
  - jupyterlab>=4.1
  - llvmlite>=0.43,<0.51
  - matplotlib-base>=3.9
  - nbclient>=0.10
  - nbformat>=5.10
  - numba>=0.60,<0.69
  - numpy>=1.26
  - pandas>=2.2.1
  - pillow>=10
  - python-calamine>=0.4
  - scipy>=1.12
  - statsmodels>=0.14
  - tqdm>=4.66
  - traitlets>=5
  - xlsxwriter>=3.1
  # For the tests
  - arviz>=0.18
  - distributed>=2024.5
  - nbval>=0.11
  - openpyxl>=3.1
  - pytest>=8
  - pytest-xdist>=3.5
  - pip
  - pip:
      - arch>=7
      - polars>=1
      - -e .
